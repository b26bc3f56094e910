/* The smallest host that can run a solver. It stands for a host of whichever header it is built with. */
#include <stdio.h>

#include "offcut.h"

static const void *service(const offcut_host *host, const char *name) {
    (void)host, (void)name;
    return NULL;
}

static bool should_stop(const offcut_host *host) {
    (void)host;
    return false;
}

static double seconds_left(const offcut_host *host) {
    (void)host;
    return 1;
}

static void note(const offcut_host *host, const char *message) {
    offcut_message *last = *(offcut_message *const *)host->context;
    (void)snprintf(last->text, sizeof last->text, "%s", message);
}

static void report(const offcut_host *host, const offcut_sheet *sheets, size_t count) {
    (void)host, (void)sheets, (void)count;
}

static void report_route(const offcut_host *host, const offcut_step *steps, size_t count) {
    (void)host, (void)steps, (void)count;
}

static void prove(const offcut_host *host, uint32_t kind, double bound, double step) {
    (void)host, (void)kind, (void)bound, (void)step;
}

/* Leaves the last note, or the reason for a failure, in `last`. A part's size is given as `shortfall` too small. */
OFFCUT_EXPORT uint32_t run(const offcut_plugin *plugin, size_t shortfall, offcut_message *last);

uint32_t run(const offcut_plugin *plugin, size_t shortfall, offcut_message *last) {
    const offcut_part first = {.size = sizeof first, .area = 1, .quantity = 1};
    const offcut_part second = {.size = sizeof second - shortfall, .area = 6, .quantity = 3};
    const offcut_stock stock = {.size = sizeof stock, .cost = 20};
    const offcut_part *const parts[] = {&first, &second};
    const offcut_stock *const stocks[] = {&stock};
    const offcut_problem problem = {
        .size = sizeof problem, .parts = parts, .part_count = 2, .stocks = stocks, .stock_count = 1};
    const offcut_settings settings = {.size = sizeof settings, .seed = 5, .threads = 1};
    const offcut_host host = {
        .size = sizeof host,
        .context = (const void *)&last,
        .service = service,
        .should_stop = should_stop,
        .seconds_left = seconds_left,
        .note = note,
        .report = report,
        .report_route = report_route,
        .prove = prove,
    };
    offcut_message why = {{0}};
    const uint32_t status = plugin->solve(&problem, &settings, &host, &why);
    if (status != OFFCUT_OK) {
        *last = why;
    }
    return status;
}
