/* A solver that reports a valid layout of a strip, and then misbehaves as FAULT says, which is also its name. */
#include <math.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "offcut.h"

#ifndef FAULT
#define FAULT "sound"
#endif

enum { MOST_COPIES = 16, FLOOD = 2000 };

static bool is(const char *fault) { return strcmp(FAULT, fault) == 0; }

static void hang(void) {
    for (volatile bool ever = true; ever;) {
    }
}

/* Reports all copies of the first part in a row, `pitch` widths apart. They overlap if that is less than 1. */
static void report_row(const offcut_problem *problem, const offcut_host *host, double pitch, size_t part) {
    const offcut_bounds box = problem->parts[0]->bounds;
    offcut_placement placements[MOST_COPIES];
    offcut_sheet sheet = {.placements = placements};
    for (size_t copy = 0; copy < problem->parts[0]->quantity && copy < MOST_COPIES; copy++) {
        const offcut_point position = {((double)copy * pitch * (box.max.x - box.min.x)) - box.min.x, -box.min.y};
        placements[sheet.placement_count++] = (offcut_placement){.part = part, .position = position};
    }
    host->report(host, &sheet, 1);
}

static void report_wrongly(const offcut_problem *problem, const offcut_host *host) {
    if (is("overlaps")) {
        for (int count = 0; count < FLOOD; count++) {
            report_row(problem, host, 0.9 - (0.1 * count / FLOOD), 0);
        }
    } else if (is("strays")) {
        report_row(problem, host, -1, 0);
    } else if (is("not-a-number")) {
        report_row(problem, host, NAN, 0);
    } else if (is("unknown-part")) {
        report_row(problem, host, 1, problem->part_count);
    } else if (is("false-bound")) {
        host->prove(host, OFFCUT_PROOF_BOUND, 1e9, 0);
    } else if (is("false-optimum")) {
        host->prove(host, OFFCUT_PROOF_BOUND, 30, 0);
    } else if (is("false-infeasible")) {
        host->prove(host, OFFCUT_PROOF_INFEASIBLE, 0, 0);
    }
}

static uint32_t bid(const offcut_problem *problem, double *share, offcut_message *why) {
    if (is("crashes-bidding")) {
        abort();
    }
    *share = 0.01;
    (void)snprintf(why->text, sizeof why->text, "it takes only strips");
    return problem->objective == OFFCUT_OBJECTIVE_STRIP ? OFFCUT_OK : OFFCUT_UNSUITABLE;
}

static uint32_t solve(const offcut_problem *problem, const offcut_settings *settings, const offcut_host *host,
                      offcut_message *why) {
    (void)settings;
    if (is("proves-infeasible")) {
        host->prove(host, OFFCUT_PROOF_INFEASIBLE, 0, 0);
        return OFFCUT_OK;
    }
    (void)printf("chatter without a line's end");
    report_row(problem, host, 2, 0);
    (void)fflush(stdout);
    report_row(problem, host, 1, 0);
    report_wrongly(problem, host);
    host->note(host, "reported");
    if (is("crashes")) {
        (void)raise(SIGSEGV);
        (void)raise(SIGSEGV); /* Rust's own handler takes the first, and expects the fault to recur. */
    } else if (is("aborts")) {
        abort();
    } else if (is("exits")) {
        exit(0);
    } else if (is("hangs")) {
        hang();
    }
    while (is("waits") && !host->should_stop(host)) {
    }
    (void)snprintf(why->text, sizeof why->text, "it lost its way");
    return is("gives-up") ? OFFCUT_FAILED : OFFCUT_OK;
}

/* The table as a later header might have it, with a field that this host does not know. */
static struct {
    offcut_plugin known;
    const char *added;
} table = {.known = {.name = FAULT, .bid = bid, .solve = solve}, .added = "later"};

OFFCUT_EXPORT const offcut_plugin *offcut_entry(void);
OFFCUT_EXPORT const offcut_plugin *offcut_entry(void) {
    if (is("crashes-loading")) {
        abort();
    } else if (is("hangs-loading")) {
        hang();
    }
    table.known.abi_version = OFFCUT_ABI_VERSION + (is("wrong-abi") ? 1 : 0);
    table.known.size = is("wrong-size") ? 0 : sizeof table;
    return &table.known;
}
