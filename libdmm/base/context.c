#include "libdmm/base/context.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void dmm_record_error(dmm_context *ctx, dmm_status status, uint64_t offset, const char *format, ...)
{
    /* The arguments may quote the previous message. */
    char message[DMM_MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    memcpy(ctx->message, message, strlen(message) + 1);
    ctx->status = status;
    ctx->offset = offset;
}

void dmm_prefix_error(dmm_context *ctx, const char *format, ...)
{
    char prefix[DMM_MESSAGE_SIZE / 2];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(prefix, sizeof prefix, format, arguments);
    va_end(arguments);
    dmm_record_error(ctx, ctx->status, ctx->offset, "%s: %s", prefix, ctx->message);
}

static void lock_callbacks(dmm_context *ctx)
{
    if (ctx->callback_lock) {
        pthread_mutex_lock(ctx->callback_lock);
    }
}

static void unlock_callbacks(dmm_context *ctx)
{
    if (ctx->callback_lock) {
        pthread_mutex_unlock(ctx->callback_lock);
    }
}

void dmm_note(dmm_context *ctx, const char *format, ...)
{
    if (!ctx->on_note) {
        return;
    }
    char message[DMM_MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    lock_callbacks(ctx);
    ctx->on_note(ctx->note_user, message);
    unlock_callbacks(ctx);
}

void dmm_progress(dmm_context *ctx, const char *task, double fraction)
{
    if (ctx->on_progress) {
        lock_callbacks(ctx);
        ctx->on_progress(ctx->progress_user, task, fraction);
        unlock_callbacks(ctx);
    }
}

void dmm_struct_import(void *whole, size_t whole_size, const void *given)
{
    memset(whole, 0, whole_size);
    if (given) {
        memcpy(whole, given, DMM_MIN(*(const size_t *)given, whole_size));
    }
    *(size_t *)whole = whole_size;
}

void dmm_struct_export(void *given, const void *whole, size_t whole_size)
{
    const size_t given_size = *(size_t *)given;
    memcpy(given, whole, DMM_MIN(given_size, whole_size));
    *(size_t *)given = given_size;
}
