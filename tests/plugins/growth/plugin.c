/* A solver that tells what it sees. Built with a later header, it also counts the added fields that the host has. */
#include <stdio.h>

#include "offcut.h"

static uint32_t solve(const offcut_problem *problem, const offcut_settings *settings, const offcut_host *host,
                      offcut_message *why) {
    const offcut_part *part = problem->parts[problem->part_count - 1];
    const offcut_stock *stock = problem->stocks[0];
    int added = 0;
#ifdef LATER_HEADER
    added = OFFCUT_HAS(offcut_problem, problem, added) + OFFCUT_HAS(offcut_part, part, added) +
            OFFCUT_HAS(offcut_stock, stock, added) + OFFCUT_HAS(offcut_settings, settings, added) +
            OFFCUT_HAS(offcut_host, host, added);
#endif
    (void)snprintf(why->text, sizeof why->text,
                   "%zu parts, the last %u of area %g; stock cost %g; seed %d; %d added fields", problem->part_count,
                   part->quantity, part->area, stock->cost, (int)settings->seed, added);
    host->note(host, why->text);
    return OFFCUT_OK;
}

static const offcut_plugin growth = {
    .abi_version = OFFCUT_ABI_VERSION,
    .size = sizeof(offcut_plugin),
    .name = "growth",
    .solve = solve,
};

OFFCUT_EXPORT_PLUGIN(growth)
