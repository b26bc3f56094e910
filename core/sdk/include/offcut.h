/* The plugin interface of offcut. MIT OR Apache-2.0.
 *
 * A plugin is a shared library that fills in an `offcut_plugin` and names it with OFFCUT_EXPORT_PLUGIN. It
 * links to nothing: the host passes its services as tables of functions.
 *
 * Geometry. Lengths are in the job's units, angles in degrees counter-clockwise, and y is up. Outlines run
 * counter-clockwise, holes run clockwise, and a ring does not repeat its first point.
 *
 * Ownership. What the host passes to a function lives until that function returns. The host copies what a
 * plugin passes to it. Neither side frees the other's memory. Text is UTF-8 and ends with a zero byte.
 *
 * Threads. The host makes one call at a time. During a call, any thread may use the host's functions.
 *
 * Growth. A struct with a `size` field only ever gains fields at its end, and is never an array element;
 * OFFCUT_HAS says whether the host knows a field. Such a struct never ends in padding, where a new field would seem
 * present on a host that does not write it: `reserved` bytes fill the gap, hold anything, and never get a meaning.
 * Other structs never change. New services get new names.
 * OFFCUT_ABI_VERSION changes only if these rules have to be broken.
 */
#ifndef OFFCUT_H
#define OFFCUT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define OFFCUT_ABI_VERSION 1

/* Whether the struct at `pointer`, of a type with a `size` field, is recent enough to have `field`. */
#define OFFCUT_HAS(type, pointer, field) ((pointer)->size >= offsetof(type, field) + sizeof((pointer)->field))

/* ---- Geometry ---- */

typedef struct offcut_point {
    double x;
    double y;
} offcut_point;

typedef struct offcut_bounds {
    offcut_point min;
    offcut_point max;
} offcut_bounds;

typedef struct offcut_ring {
    const offcut_point *points;
    size_t point_count;
} offcut_ring;

typedef struct offcut_polygon {
    offcut_ring outline;
    const offcut_ring *holes;
    size_t hole_count;
} offcut_polygon;

/* A part is mirrored (x to -x) if asked, then rotated about its origin. */
typedef struct offcut_orientation {
    double rotation;
    bool mirror;
} offcut_orientation;

/* ---- Nesting ---- */

/* One copy of a part: turned, then moved so that its origin is at `position`. */
typedef struct offcut_placement {
    size_t part;
    offcut_orientation orientation;
    offcut_point position;
} offcut_placement;

/* One piece of stock with its parts. A strip is one sheet of stock 0. */
typedef struct offcut_sheet {
    size_t stock;
    const offcut_placement *placements;
    size_t placement_count;
} offcut_sheet;

/* One kind of part, in its own coordinates, which may lie far from the origin. */
typedef struct offcut_part {
    size_t size;
    const char *name;
    offcut_polygon polygon; /* contains the true shape; must stay within the stock's `usable` */
    offcut_polygon padded;  /* the same, grown by half the spacing; no two may overlap */
    offcut_bounds bounds;   /* of the true shape */
    double area;            /* of the true shape, net of holes */
    double value;           /* of one copy */
    uint32_t quantity;      /* the copies wanted; for OFFCUT_OBJECTIVE_VALUE, the most */
    uint32_t min_quantity;  /* the copies required */
    const double *rotations; /* the angles allowed; with `any_rotation`, the four quarter turns */
    size_t rotation_count;
    bool any_rotation; /* every angle is allowed */
    bool mirror;       /* it may be mirrored too */
    bool rectangle;    /* the true outline is exactly `bounds` */
    bool exact;        /* `polygon` and `padded` are the true shape, so proofs on them hold for the job */
    uint8_t reserved[4];
} offcut_part;

/* One kind of stock. A strip is a single rectangle, long enough for any sensible layout. */
typedef struct offcut_stock {
    size_t size;
    const offcut_polygon *usable; /* the stock less its margin, which can be several pieces or none */
    size_t usable_count;
    offcut_bounds bounds; /* of `usable` */
    double cost;          /* of one */
    uint32_t quantity;    /* how many there are; UINT32_MAX if unlimited */
    bool rectangle;       /* `usable` is exactly `bounds` */
    uint8_t reserved[3];
} offcut_stock;

#define OFFCUT_OBJECTIVE_SHEETS 0 /* all parts on the cheapest stock, then the largest remnant */
#define OFFCUT_OBJECTIVE_STRIP 1  /* all parts in the shortest length: the rightmost point plus the margin */
#define OFFCUT_OBJECTIVE_VALUE 2  /* the most value on the stock given */

/* A job. Parts that fit no stock are left out. */
typedef struct offcut_problem {
    size_t size;
    uint32_t objective;
    const offcut_part *const *parts;
    size_t part_count;
    const offcut_stock *const *stocks;
    size_t stock_count;
    double spacing;   /* built into `padded`; with `guillotine`, the saw's kerf */
    double margin;    /* built into `usable` */
    double tolerance; /* the most by which a polygon stands off the true curve */
    double slack;     /* how deep parts may overlap, or pass the edge of `usable`, as rounding error */
    bool guillotine;  /* only edge-to-edge cuts between the parts' bounding boxes are allowed */
    uint32_t stages;  /* the most stages of such cuts; UINT32_MAX if unlimited */
    bool has_start;   /* `start` is a valid layout to improve on; it may leave parts out */
    const offcut_sheet *start;
    size_t start_count;
} offcut_problem;

/* ---- Sequencing ---- */

/* One way to make a cut: where the tool comes on, and where it goes off. */
typedef struct offcut_way {
    offcut_point entry;
    offcut_point exit;
} offcut_way;

/* A contour or a line that must be cut once, in one of its ways. */
typedef struct offcut_cut {
    size_t size;
    const offcut_way *ways; /* at least one */
    size_t way_count;
    double length;
    const size_t *after; /* the cuts that must come before this one */
    size_t after_count;
    offcut_ring frees; /* the piece that it sets loose, which later rapids should keep off; may be empty */
} offcut_cut;

/* The cuts of one sheet. The route starts at `origin` and returns there, moving in straight lines. */
typedef struct offcut_routing {
    size_t size;
    offcut_point origin;
    const offcut_cut *const *cuts;
    size_t cut_count;
} offcut_routing;

typedef struct offcut_step {
    size_t cut;
    size_t way;
} offcut_step;

/* ---- Options and settings ---- */

#define OFFCUT_OPTION_FLAG 0
#define OFFCUT_OPTION_INTEGER 1
#define OFFCUT_OPTION_NUMBER 2
#define OFFCUT_OPTION_CHOICE 3
#define OFFCUT_OPTION_TEXT 4

/* Something that users may set with --option. The host refuses values that do not fit. */
typedef struct offcut_option {
    const char *name;
    const char *help;
    const char *default_value; /* as a user would type it; NULL leaves the option unset */
    uint32_t kind;
    double min; /* of an integer or a number; both 0 for no limits */
    double max;
    const char *const *choices;
    size_t choice_count;
} offcut_option;

/* The value of an option, in the field for its kind. */
typedef struct offcut_value {
    bool set;
    bool flag;
    int64_t integer;
    double number;
    const char *text; /* of a choice too; never NULL */
} offcut_value;

typedef struct offcut_settings {
    size_t size;
    uint64_t seed;  /* the source of all randomness */
    size_t threads; /* how many the plugin may keep busy */
    bool has_steps; /* stop after `steps` units of work; the same seed must then give the same result */
    uint64_t steps;
    const offcut_value *options; /* in the order that the plugin declares them */
    size_t option_count;
} offcut_settings;

/* ---- The host ---- */

#define OFFCUT_PROOF_BOUND 0      /* no layout has a better objective, or no route less travel, than `bound` */
#define OFFCUT_PROOF_GRID_BOUND 1 /* the same, among layouts on a grid of `step` */
#define OFFCUT_PROOF_INFEASIBLE 2 /* the required parts cannot all be placed */

typedef struct offcut_host offcut_host;
struct offcut_host {
    size_t size;
    const void *context; /* the host's own */
    /* The table of an optional service, or NULL if the host has none of that name. */
    const void *(*service)(const offcut_host *host, const char *name);
    /* Whether to return now. It is cheap; ask every few milliseconds. */
    bool (*should_stop)(const offcut_host *host);
    /* Until the deadline. It is infinite if there is none: then stop when the search no longer improves. */
    double (*seconds_left)(const offcut_host *host);
    /* Tells the user something in one line. */
    void (*note)(const offcut_host *host, const char *message);
    /* Hands over a layout, which must be valid but may leave parts out. The host keeps the best. */
    void (*report)(const offcut_host *host, const offcut_sheet *sheets, size_t sheet_count);
    /* Hands over a route with every cut once. The host keeps the last valid one. */
    void (*report_route)(const offcut_host *host, const offcut_step *steps, size_t step_count);
    /* Hands over a proof. */
    void (*prove)(const offcut_host *host, uint32_t kind, double bound, double step);
};

/* ---- The service "offcut.fit/1" ---- */

#define OFFCUT_SERVICE_FIT "offcut.fit/1"

typedef struct offcut_segment {
    offcut_point start;
    offcut_point end;
} offcut_segment;

/* A set of positions for a part's origin. The part may always lie on the segments, the points and the edges of
 * the areas; and inside the areas too, except in a no-fit polygon, where it may lie outside them. */
typedef struct offcut_region {
    size_t size;
    const offcut_polygon *areas;
    size_t area_count;
    const offcut_segment *segments; /* slots along which the part slides without play */
    size_t segment_count;
    const offcut_point *points; /* places where it cannot move at all */
    size_t point_count;
    const offcut_point *vertices; /* all the corners, ends and points of the above */
    size_t vertex_count;
} offcut_region;

/* Fit polygons of the problem being solved, with spacing and margin built in. The host caches them. Each
 * result must be released. It is NULL if an index is out of range or a number is not finite. */
typedef struct offcut_fit {
    size_t size;
    /* Where the part `moving` would be too near the part `fixed`, which lies at the origin. */
    const offcut_region *(*no_fit)(const offcut_host *host, size_t fixed, offcut_orientation fixed_orientation,
                                   size_t moving, offcut_orientation orientation);
    /* Where `part` lies on the empty `stock`. */
    const offcut_region *(*inner_fit)(const offcut_host *host, size_t stock, size_t part,
                                      offcut_orientation orientation);
    /* Where `part` can be added to `sheet`. */
    const offcut_region *(*free_region)(const offcut_host *host, const offcut_sheet *sheet, size_t part,
                                        offcut_orientation orientation);
    void (*release)(const offcut_region *region);
} offcut_fit;

/* ---- Plugins ---- */

#define OFFCUT_OK 0
#define OFFCUT_UNSUITABLE 1 /* it cannot do what the user asked; say what would work */
#define OFFCUT_FAILED 2     /* its own fault */

#define OFFCUT_MESSAGE_SIZE 1024

/* Where a plugin writes its reason for any status but OFFCUT_OK. */
typedef struct offcut_message {
    char text[OFFCUT_MESSAGE_SIZE];
} offcut_message;

/* A solver sets `solve` and a sequencer sets `route`. The table, and all that it points to, lives for ever. */
typedef struct offcut_plugin {
    uint32_t abi_version; /* OFFCUT_ABI_VERSION. The first three fields are the same in every version */
    size_t size;          /* sizeof(offcut_plugin) */
    const char *name;     /* for --solver or --sequencer: letters, digits, '-', '_' and '.' */
    const char *version;
    const char *description; /* one line on how it works */
    const char *accepts;     /* one line on the jobs that it takes */
    const offcut_option *options;
    size_t option_count;
    /* Quickly says whether it takes the job; NULL takes all. Setting `*weight` above 0 asks `auto` for time:
     * bidders run in turn, smallest weight first, and split the time in proportion. `squeeze` bids 1. */
    uint32_t (*bid)(const offcut_problem *problem, double *weight, offcut_message *why);
    /* Searches, and reports each better layout. */
    uint32_t (*solve)(const offcut_problem *problem, const offcut_settings *settings, const offcut_host *host,
                      offcut_message *why);
    /* Quickly says whether it takes the cuts; NULL takes all. */
    uint32_t (*bid_route)(const offcut_routing *routing, double *weight, offcut_message *why);
    /* Searches, and reports each better route. */
    uint32_t (*route)(const offcut_routing *routing, const offcut_settings *settings, const offcut_host *host,
                      offcut_message *why);
} offcut_plugin;

#ifdef __cplusplus
}
#define OFFCUT_LINKAGE extern "C"
#else
#define OFFCUT_LINKAGE
#endif

#ifdef _WIN32
#define OFFCUT_EXPORT OFFCUT_LINKAGE __declspec(dllexport)
#else
#define OFFCUT_EXPORT OFFCUT_LINKAGE __attribute__((visibility("default")))
#endif

/* Makes the `offcut_plugin` variable `table` known to the host, which calls every exported function whose
 * name begins with `offcut_entry`. A library may hold several plugins. */
#define OFFCUT_EXPORT_PLUGIN(table)                                \
    OFFCUT_EXPORT const offcut_plugin *offcut_entry_##table(void); \
    OFFCUT_EXPORT const offcut_plugin *offcut_entry_##table(void) { return &(table); }

#endif
