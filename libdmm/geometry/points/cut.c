/* Goldberg and Tarjan's push and relabel. Losses flow through faces, against the direction of their
 * costs, until they meet gains. The cells from which a gain can still be reached are inside. */
#include "libdmm/geometry/points/cut.h"

#include "libdmm/base/memory.h"

#define OUT_OF_REACH (UINT32_MAX / 2)

typedef struct network {
    const dmm_tetra *cells;
    dmm_tetra_costs *costs;
    size_t count;
    uint32_t *distances; /* to a gain; never more than the true one */
    uint32_t *queue;     /* a ring of the cells that hold a loss */
    size_t first_queued;
    size_t queued;
} network;

static void enqueue(network *net, uint32_t cell)
{
    const size_t place = net->first_queued + net->queued++;
    net->queue[place < net->count ? place : place - net->count] = cell;
}

static uint32_t dequeue(network *net)
{
    const uint32_t cell = net->queue[net->first_queued];
    net->first_queued = net->first_queued + 1 < net->count ? net->first_queued + 1 : 0;
    net->queued--;
    return cell;
}

/* Makes the distances exact, and queues the losses that can still get somewhere. */
static void measure_distances(network *net)
{
    net->first_queued = net->queued = 0;
    for (uint32_t cell = 0; cell < net->count; cell++) {
        net->distances[cell] = net->costs[cell].gain > 0 ? 0 : OUT_OF_REACH;
        if (net->distances[cell] == 0) {
            enqueue(net, cell);
        }
    }
    while (net->queued) {
        const uint32_t cell = dequeue(net);
        for (int face = 0; face < 4; face++) {
            const uint32_t other = net->cells[cell].beyond[face];
            if (net->costs[cell].faces[face] > 0 && net->distances[other] == OUT_OF_REACH) {
                net->distances[other] = net->distances[cell] + 1;
                enqueue(net, other);
            }
        }
    }
    for (uint32_t cell = 0; cell < net->count; cell++) {
        if (net->costs[cell].gain < 0 && net->distances[cell] != OUT_OF_REACH) {
            enqueue(net, cell);
        }
    }
}

/* Passes the cell's loss to nearer neighbours. If some is left, the cell was farther than known. */
static void discharge(network *net, uint32_t cell)
{
    dmm_tetra_costs *own = &net->costs[cell];
    uint32_t nearest = OUT_OF_REACH - 1;
    for (int face = 0; face < 4 && own->gain < 0; face++) {
        const uint32_t other = net->cells[cell].beyond[face];
        if (other == DMM_NO_CELL) {
            continue;
        }
        dmm_tetra_costs *theirs = &net->costs[other];
        float *room = &theirs->faces[dmm_tetra_face_towards(&net->cells[other], cell)];
        if (*room > 0 && net->distances[other] < net->distances[cell]) {
            const float amount = DMM_MIN(-own->gain, *room);
            if (theirs->gain >= 0 && theirs->gain < amount) {
                enqueue(net, other);
            }
            theirs->gain -= amount;
            *room -= amount;
            own->gain += amount;
            own->faces[face] += amount;
        } else if (*room > 0) {
            nearest = DMM_MIN(nearest, net->distances[other]);
        }
    }
    if (own->gain < 0) {
        net->distances[cell] = nearest + 1;
        if (net->distances[cell] != OUT_OF_REACH) {
            enqueue(net, cell);
        }
    }
}

dmm_status dmm_minimum_cut(dmm_context *ctx, const dmm_delaunay *space, dmm_tetra_costs *costs,
                           bool *inside)
{
    uint32_t *scratch = dmm_alloc(ctx, space->cell_count, 2 * sizeof *scratch);
    if (!scratch) {
        return dmm_failure(ctx);
    }
    network net = {.cells = space->cells,
                   .costs = costs,
                   .count = space->cell_count,
                   .distances = scratch,
                   .queue = scratch + space->cell_count};
    for (measure_distances(&net); net.queued; measure_distances(&net)) {
        for (size_t work = 0; work < net.count && net.queued; work++) {
            discharge(&net, dequeue(&net));
        }
    }
    for (size_t cell = 0; cell < net.count; cell++) {
        inside[cell] = net.distances[cell] != OUT_OF_REACH;
    }
    free(scratch);
    return DMM_OK;
}
