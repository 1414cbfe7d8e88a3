/* dmm fit: from the scan of a limb to Bézier patches. */
#include "tools/command.h"
#include "tools/escape.h"
#include "tools/walk.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

typedef struct fit_job {
    const char *input;
    const char *output;
    const char *map_path;
    int map_kind; /* counted from DMM_FIT_MAP_ERROR */
    dmm_unit unit;
    bool unit_given;
    dmm_fit_options options;
    dmm_fit *fit;
    dmm_fit_report report;
    double map_limit;
} fit_job;

static const char *const map_names[] = {"error", "mean curvature", "Gaussian curvature"};

static dmm_status fit_cloud(dmm_context *ctx, void *user, dmm_cloud *cloud)
{
    fit_job *job = user;
    const dmm_status status = dmm_fit_cloud(ctx, cloud, &job->options, &job->fit);
    dmm_cloud_free(cloud);
    return status;
}

/* A city model comes as many meshes, and only its first is fitted. */
static dmm_status fit_mesh(dmm_context *ctx, void *user, dmm_mesh *mesh)
{
    fit_job *job = user;
    dmm_status status = DMM_OK;
    if (!job->fit) {
        if (dmm_mesh_name(mesh)) {
            print_note(job->input, "fitting only the first building, %s", dmm_mesh_name(mesh));
        }
        status = dmm_fit_mesh(ctx, mesh, &job->options, &job->fit);
    }
    dmm_mesh_free(mesh);
    return status;
}

static dmm_status fit_scene(dmm_context *ctx, void *user, dmm_scene *scene)
{
    fit_job *job = user;
    const dmm_status status = dmm_fit_scene(ctx, scene, &job->options, &job->fit);
    dmm_scene_free(scene);
    return status;
}

/* Beside the input, or in the folder that -o names. Free it. */
static char *name_output(const session *s)
{
    const char *input = s->files[0];
    if (s->output && (is_dash(s->output) || !is_folder(s->output) || s->options.to)) {
        return must_have(strdup(s->output));
    }
    if (is_dash(input) || s->options.to) {
        usage_error("name the output with -o");
    }
    size_t length = 0;
    dmm_format_of_name(input, &length);
    while (length > 1 && input[length - 1] == '/') {
        length--;
    }
    char *name = must_have(malloc(length + sizeof ".igs"));
    memcpy(name, input, length);
    memcpy(name + length, ".igs", sizeof ".igs");
    if (!s->output) {
        return name;
    }
    const char *slash = strrchr(name, '/');
    char *inside = join_path(s->output, slash ? slash + 1 : name);
    free(name);
    return inside;
}

/* The map is written last, so whatever would refuse it must be seen before anything is written. */
static void check_map(const session *s, const fit_job *job)
{
    struct stat file;
    refuse_input_as_output(s, job->map_path);
    if (strcmp(job->map_path, job->output) == 0) {
        usage_error("the surface and the map need different names");
    }
    if (!s->options.overwrite && stat(job->map_path, &file) == 0 && S_ISREG(file.st_mode)) {
        print_error(job->map_path, "already exists; -f replaces it");
        exit(EXIT_ERROR);
    }
    const char *format = dmm_format_of_name(job->map_path, NULL);
    if (format && strcmp(format, "ply") != 0) {
        usage_error("--map writes a PLY file; give it a name that ends in .ply");
    }
}

static dmm_status save_map(const session *s, fit_job *job)
{
    const dmm_file_options options = {
        .struct_size = sizeof options, .to = "ply", .overwrite = s->options.overwrite};
    const dmm_fit_map kind = (dmm_fit_map)(DMM_FIT_MAP_ERROR + job->map_kind);
    dmm_mesh *mesh = NULL;
    dmm_status status = dmm_fit_to_mesh(s->ctx, job->fit, kind, &job->map_limit, &mesh);
    if (status == DMM_OK) {
        status = dmm_save_mesh(s->ctx, job->map_path, &options, mesh);
    }
    dmm_mesh_free(mesh);
    return status;
}

static dmm_status fit_and_save(session *s, fit_job *job)
{
    const dmm_receiver receiver = {.struct_size = sizeof receiver,
                                   .user = job,
                                   .scene = fit_scene,
                                   .mesh = fit_mesh,
                                   .cloud = fit_cloud};
    dmm_status status = dmm_read_file(s->ctx, job->input, &s->options, &receiver);
    if (status != DMM_OK || !job->fit) {
        return status;
    }
    dmm_fit_describe(job->fit, &job->report);
    if (is_dash(job->output) && !s->options.to) {
        s->options.to = "iges";
    }
    status = dmm_save_fit(s->ctx, job->output, &s->options, job->fit, job->unit);
    return status == DMM_OK && job->map_path ? save_map(s, job) : status;
}

/* Warnings are not notes: -q must not turn a bad fit into a silent one. */
static void warn(const fit_job *job)
{
    const dmm_fit_report *report = &job->report;
    const char *unit = dmm_unit_name(job->unit);
    if (report->warning) {
        print_error(job->input, "warning: %s (RMS error %.3g %s, Hausdorff distance %.3g %s)",
                    report->warning, report->rms, unit,
                    fmax(report->scan_to_surface, report->surface_to_scan), unit);
    }
    if (!report->tolerance_met) {
        print_error(job->input,
                    "warning: could not reach the tolerance of %g %s: 99%% of the points lie "
                    "within %.3g %s",
                    job->options.tolerance, unit, report->percentile_99, unit);
    }
    if (!job->unit_given && report->area < 25) {
        print_note(job->input, "the surface has only %.3g mm2; name the scan's unit with --units",
                   report->area);
    }
}

static void print_row(rows *out, const fit_job *job)
{
    const dmm_fit_report *report = &job->report;
    row_begin(out);
    row_text(out, "file", job->input);
    row_count(out, "patches", (uint64_t)report->around * report->along);
    row_count(out, "around", report->around);
    row_count(out, "along", report->along);
    row_count(out, "degree", report->degree);
    row_count(out, "open_ends", report->open_ends);
    row_text(out, "units", dmm_unit_name(job->unit));
    row_count(out, "points", report->points);
    row_count(out, "strays", report->strays);
    row_number(out, "farthest_stray", report->strays > 0 ? report->farthest_stray : NAN);
    row_number(out, "rms", report->rms);
    row_number(out, "percentile_99", report->percentile_99);
    row_number(out, "hausdorff", fmax(report->scan_to_surface, report->surface_to_scan));
    row_number(out, "hausdorff_scan_to_surface", report->scan_to_surface);
    row_number(out, "hausdorff_surface_to_scan", report->surface_to_scan);
    row_number(out, "max_join_angle", report->max_join_angle);
    row_bool(out, "folded", report->folded);
    row_number(out, "volume", report->volume);
    row_number(out, "area", report->area);
    if (job->options.tolerance > 0) {
        row_bool(out, "tolerance_met", report->tolerance_met);
    } else {
        row_null(out, "tolerance_met");
    }
    row_number(out, "map_limit", job->map_path ? job->map_limit : NAN);
    const char *missed = report->tolerance_met ? NULL : "could not reach the tolerance";
    row_text(out, "warning", report->warning ? report->warning : missed);
    row_end(out);
}

static void print_summary(FILE *out, const fit_job *job)
{
    static const char *const ends[] = {"closed at both ends", "open at the base",
                                       "open at both ends"};
    const dmm_fit_report *report = &job->report;
    const char *unit = dmm_unit_name(job->unit);
    put_escaped(out, job->input);
    fprintf(out,
            "\n  patches     %" PRIu32 " of degree %" PRIu32 ": %" PRIu32 " around, %" PRIu32
            " along, %s\n",
            report->around * report->along, report->degree, report->around, report->along,
            ends[report->open_ends]);
    fprintf(out, "  RMS error   %.3g %s; 99%% of %" PRIu64 " points lie within %.3g %s\n",
            report->rms, unit, report->points, report->percentile_99, unit);
    fprintf(out, "  Hausdorff   %.3g %s from scan to surface, %.3g %s from surface to scan\n",
            report->scan_to_surface, unit, report->surface_to_scan, unit);
    if (report->strays > 0) {
        fprintf(out, "  left out    %" PRIu64 " stray points, up to %.3g %s away\n", report->strays,
                report->farthest_stray, unit);
    }
    fprintf(out, "  join angle  %.2g degrees at most\n", report->max_join_angle);
    fprintf(out, "  volume      %.7g %s3\n", report->volume, unit);
    fprintf(out, "  area        %.6g %s2\n", report->area, unit);
    if (job->map_path && job->map_kind == 0) {
        fprintf(out, "  map         error: white at 0, red from %.3g %s\n", job->map_limit, unit);
    } else if (job->map_path) {
        fprintf(out, "  map         %s: blue at %.3g, white at 0, red at %.3g /%s%s\n",
                map_names[job->map_kind], -job->map_limit, job->map_limit, unit,
                job->map_kind == 2 ? "2" : "");
    }
}

static void print_results(const session *s, const fit_job *job)
{
    FILE *stream = is_dash(job->output) || is_dash(job->map_path) ? stderr : stdout;
    clear_progress();
    if (s->style == ROWS_TABLE) {
        print_summary(stream, job);
        return;
    }
    rows *out = rows_new(s->style, stream);
    print_row(out, job);
    rows_finish(out);
}

static void parse_job(session *s, fit_job *job)
{
    uint32_t patches[2] = {0};
    bool kind_given = false;
    const option options[] = {{.name = "patches",
                               .value = "AROUND,ALONG",
                               .help = "default: 12 around, and about square",
                               .parse = parse_counts,
                               .target = patches},
                              {.name = "degree",
                               .value = "D",
                               .help = "of the patches, 2 to 7 (default 4)",
                               .parse = parse_count,
                               .target = &job->options.degree},
                              {.name = "tolerance",
                               .value = "T",
                               .help = "add patches until 99% of the points lie within T",
                               .parse = parse_positive,
                               .target = &job->options.tolerance},
                              {.name = "units",
                               .value = "mm|cm|m|um|in|ft",
                               .help = "the scan's unit (default mm); nothing is scaled",
                               .parse = parse_choice,
                               .target = &job->unit,
                               .given = &job->unit_given},
                              {.name = "map",
                               .value = "OUT.ply",
                               .help = "also write the surface in colours",
                               .parse = parse_text,
                               .target = (void *)&job->map_path},
                              {.name = "color",
                               .value = "error|mean|gaussian",
                               .help = "what the map shows: error (default) or a curvature",
                               .parse = parse_choice,
                               .target = &job->map_kind,
                               .given = &kind_given},
                              {0}};
    parse_arguments(s, options, 1, 1);
    if (kind_given && !job->map_path) {
        usage_error("--color needs --map OUT.ply");
    }
    job->options.around = patches[0];
    job->options.along = patches[1];
    job->input = s->files[0];
}

static int run(session *s)
{
    static fit_job job = {.options.struct_size = sizeof job.options,
                          .report.struct_size = sizeof job.report};
    parse_job(s, &job);
    char *output = name_output(s);
    job.output = output;
    refuse_input_as_output(s, output);
    if (job.map_path) {
        check_map(s, &job);
    }
    watch_file(s->ctx, job.input);
    int result = EXIT_ERROR;
    if (fit_and_save(s, &job) != DMM_OK) {
        report_failure(s->ctx, job.input);
    } else if (!job.fit) {
        print_error(job.input, "the file holds nothing to fit");
    } else {
        warn(&job);
        print_results(s, &job);
        result = EXIT_DONE;
    }
    dmm_fit_free(job.fit);
    free(output);
    return result;
}

const command command_fit = {
    .name = "fit",
    .summary = "fit smooth patches for CAD to the scan of a limb",
    .operands = "IN [-o OUT]",
    .description =
        "Fits smoothly joined Bezier patches to a residual limb or any other capped tube,\n"
        "given as a point cloud, a mesh or a voxel model in any pose, and reports the error.\n"
        "OUT is IGES (.igs, the default), the control points (.json), or any mesh or voxel\n"
        "format, in the scan's own coordinates.\n",
    .examples = "dmm fit stump.stl --tolerance 1 -o stump.igs\n"
                "dmm fit stump.xyz --patches 12,8 --degree 5 -o patches.json\n"
                "dmm fit stump.stl --map curvature.ply --color mean -o smooth.obj\n",
    .takes = TAKES_READING | TAKES_VOXELIZING | TAKES_OUTPUT | TAKES_SAVING | TAKES_RESULTS,
    .run = run,
};
