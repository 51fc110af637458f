/* The C interface between winnow and its plugins. C++ authors use the SDK and never see it.
 *
 * Compatibility. A plugin built against this header loads in every later release.
 *  - A struct that begins with `size` only ever grows, at its end. Whoever fills it sets `size` to
 *    its own sizeof. A reader treats a member past `size` as zero (see WINNOW_HAS).
 *  - Constants keep their values. Unknown flag bits are ignored.
 *  - A new ability is a new member, or a new id for `extension`. NULL means unsupported.
 *
 * Conventions
 *  - Tables are rows of doubles, one row per point, without padding.
 *  - Text is UTF-8 and ends with NUL. A NULL text is empty.
 *  - A pointer that is passed in is valid until the call returns; only `winnow_host` lives longer.
 *  - Simulators see inputs in the user's units. Most other kinds see the unit cube.
 *  - A call that fails writes its message to `error`. No exception may leave a plugin.
 *  - [shared] marks a function that several threads may call at once on one object. */
#ifndef WINNOW_ABI_H
#define WINNOW_ABI_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define WINNOW_ABI_VERSION 1
#define WINNOW_EXPORT __attribute__((visibility("default")))
#define WINNOW_HAS(type, pointer, member) \
  ((pointer)->size >= offsetof(type, member) + sizeof(((type*)0)->member))

typedef int32_t winnow_status;
enum {
  WINNOW_OK = 0,
  WINNOW_FAILED = 1,
  WINNOW_BAD_INPUT = 2,
  WINNOW_CANCELLED = 3,
  WINNOW_UNAVAILABLE = 4 /* no run can be made for now: the study stops, and no run is blamed */
};

/* ---- What every kind shares ---------------------------------------------------------------- */

/* Takes bytes: an error message or a saved state. Several writes join up. */
typedef struct winnow_sink {
  size_t size;
  void* context;
  void (*write)(void* context, const void* bytes, size_t count);
} winnow_sink;

/* Takes named facts, such as a fitted length scale or the reason for a choice. `output` is the
 * index of the output that the fact is about, or -1. */
typedef struct winnow_notes {
  size_t size;
  void* context;
  void (*text)(void* context, int64_t output, const char* key, const char* value);
  void (*numbers)(void* context, int64_t output, const char* key, const double* values,
                  size_t count);
} winnow_notes;

/* Services that outlive the plugin's instance. All are [shared]. */
typedef struct winnow_host {
  size_t size;
  void* context;
  /* Calls body(data, 0) ... body(data, count - 1) on the host's threads and waits. May nest. */
  void (*parallel_for)(void* context, size_t count, void (*body)(void* data, size_t index),
                       void* data);
  /* Non-zero once the user has asked to stop: return WINNOW_CANCELLED soon. */
  int32_t (*cancelled)(void* context);
  void (*log)(void* context, const char* message);
  const void* (*extension)(void* context, const char* id);
} winnow_host;

enum {
  WINNOW_OPTION_NUMBER = 0,
  WINNOW_OPTION_INTEGER = 1,
  WINNOW_OPTION_FLAG = 2,
  WINNOW_OPTION_TEXT = 3,
  WINNOW_OPTION_NUMBERS = 4,
  WINNOW_OPTION_TEXTS = 5,
  WINNOW_OPTION_PATH = 6, /* text, made absolute from the experiment's folder */
  WINNOW_OPTION_JSON = 7  /* any part of the experiment, as the text of its JSON */
};

/* A scalar is a list of one. Flags are the numbers 0 and 1. */
typedef struct winnow_value {
  size_t size;
  size_t count;
  const double* numbers;
  const char* const* texts;
} winnow_value;

/* A host extension that reads what an outside program wrote: name=value lines, JSON or a table. */
#define WINNOW_EXTENSION_READER "winnow.reader"
typedef struct winnow_reader {
  size_t size;
  /* Writes `runs` numbers to `columns` under each of the `names`, in order. With no names, it
   * writes every output that it finds. Fails if a name or a run is absent. [shared] */
  winnow_status (*read)(const char* text, size_t bytes, const winnow_value* names, size_t runs,
                        const winnow_notes* columns, const winnow_sink* error);
  /* Like `read`, but then adds a column for every time that it finds of the series that `names`
   * belong to. A named time of such a series is NaN if it is absent. [shared] */
  winnow_status (*read_series)(const char* text, size_t bytes, const winnow_value* names,
                               size_t runs, const winnow_notes* columns, const winnow_sink* error);
} winnow_reader;

typedef struct winnow_option {
  size_t size;
  const char* name;
  const char* meaning;
  int32_t type;
  double lower, upper; /* limits for numbers; may be infinite */
  size_t choice_count; /* for text: 0 allows any */
  const char* const* choices;
  const winnow_value* fallback;
} winnow_option;

enum { WINNOW_INPUT_LOG = 1, WINNOW_INPUT_INTEGER = 2 };

typedef struct winnow_input {
  size_t size;
  const char* name;
  const char* unit;
  const char* meaning;
  double lower, upper; /* NaN leaves the range to the experiment */
  uint64_t flags;
} winnow_input;

/* A number takes one column of a run's row. A time series takes one per time. */
typedef struct winnow_output {
  size_t size;
  const char* name;
  const char* unit;
  const char* meaning;
  size_t time_count; /* 0 for a number */
  const double* times;
} winnow_output;

/* Traits that an instance may declare. Hosts ignore those that they do not know. */
#define WINNOW_TRAIT_DETERMINISTIC "deterministic" /* simulator, 1: the seed changes nothing */
#define WINNOW_TRAIT_SERIAL "serial"               /* simulator, 1: one `run` at a time */
#define WINNOW_TRAIT_BATCH "batch"                 /* simulator: most runs in a call; default 1 */
#define WINNOW_TRAIT_CORES "cores"                 /* simulator: that a call uses; default 1 */
#define WINNOW_TRAIT_WEIGHTS "weights"             /* emulator, 1: wants all runs, weighted */
#define WINNOW_TRAIT_LEAST_POINTS "least_points"   /* emulator: fewest points worth a fit */
#define WINNOW_TRAIT_MOST_POINTS "most_points"     /* emulator: most points that it fits quickly */
#define WINNOW_TRAIT_OWN_SIZE "own_size" /* design, 1: the count is 0 unless the user gave one */

/* Simulator: its work is done elsewhere. The value is the number of calls that may wait at once. */
#define WINNOW_TRAIT_LANES "lanes"
/* Simulator: a checksum of files, other than its library, that decide what a run gives. */
#define WINNOW_TRAIT_FINGERPRINT "fingerprint"
/* Followed by an option's name, 1: the option changes no result (a time limit, for example), so a
 * study may go on with another value. */
#define WINNOW_TRAIT_OPERATIONAL "operational:"
/* Adapter. Followed by the name of an option that is a map, 1: its entries may differ from run to
 * run. They then come as inputs named "simulator.OPTION.ENTRY". To vary any other option, the host
 * makes an instance for each run. */
#define WINNOW_TRAIT_VARIES "varies:"
/* Simulator, 1: its runs can stop, be copied and go on. It then honours a batch's `legs`. */
#define WINNOW_TRAIT_RESUMES "resumes"

/* Passed to `create`, where an instance declares itself. What it declares may depend on its
 * options. The host checks the user's file against the declarations. */
typedef struct winnow_setup {
  size_t size;
  void* context;
  const winnow_host* host;
  /* Declares an option and returns the user's value, else the fallback. Never NULL. The value
   * lives until `create` returns. */
  const winnow_value* (*option)(void* context, const winnow_option* option);
  void (*input)(void* context, const winnow_input* input);
  void (*output)(void* context, const winnow_output* output);
  void (*trait)(void* context, const char* name, double value);
  /* The names in the experiment, for adapters that have none of their own. */
  const winnow_value* experiment_inputs;
  const winnow_value* experiment_outputs;
  /* The experiment's folder; NULL when the instance is made only to print its help. */
  const char* folder;
  /* The middle of each of `experiment_inputs`; empty unless the experiment gives every range. */
  const winnow_value* experiment_middle;
  /* For each of `experiment_inputs`, the words that its values 0, 1, ... stand for, one per
   * line. */
  const winnow_value* experiment_labels;
  /* For each of `experiment_inputs`, the vector that it is an element of, or an empty text. */
  const winnow_value* experiment_vectors;
  /* The names of those of `experiment_inputs` that are real, even where a value is whole. */
  const winnow_value* experiment_reals;
} winnow_setup;

/* The varied inputs, scaled to the unit cube. The functions are [shared]. */
typedef struct winnow_space {
  size_t size;
  void* context;
  size_t dimension;
  const uint64_t* levels; /* per input: how many whole values it has, or 0 if continuous */
  /* Moves each integer coordinate to the exact place of its value. */
  void (*snap)(void* context, size_t count, double* points);
  /* Writes 0 for a point that meets the constraints, else how far it is from doing so. NULL when
   * there are no constraints. */
  void (*violation)(void* context, size_t count, const double* points, double* violation);
  const void* (*extension)(void* context, const char* id);
  /* If every constraint is linear, there is a row (a, b) for each a . u <= b. Here u is a point's
   * position from 0 to 1 in each range, measured linearly in the user's units. Otherwise the count
   * is 0. */
  size_t half_space_count;
  const double* half_spaces;
  /* Converts such positions to points of the unit cube. The two differ for log and integer
   * inputs. */
  void (*from_linear)(void* context, size_t count, double* points);
} winnow_space;

/* Takes proposed points. `replicates` is per point; NULL leaves it to the host. */
typedef struct winnow_points {
  size_t size;
  void* context;
  void (*add)(void* context, size_t count, const double* points, const uint64_t* replicates);
} winnow_points;

/* Finished runs, a row each. Replicates are rows with equal inputs. NaN is a missing output. */
typedef struct winnow_runs {
  size_t size;
  size_t count, input_count, output_count;
  const double* inputs;
  const double* outputs;
} winnow_runs;

/* ---- Simulator ----------------------------------------------------------------------------- */

/* Makes each run of a batch only a part of one. A run goes on from its state, or starts if that
 * is empty. It gives the times of its series that are new and no later than `until`, and then
 * saves its state. If `until` is infinite, it goes to its end, gives its plain outputs too, and
 * saves nothing.
 *
 * With the seed that it had, a run must go on exactly as if it had not stopped. With another, all
 * that is still left to chance is drawn anew. A state may come to another process, and to an
 * instance with other options or inputs. */
typedef struct winnow_legs {
  size_t size;
  double until;
  const char* const* states; /* per run; any bytes */
  const size_t* state_sizes;
  void* context;
  void (*save)(void* context, size_t run, const char* state, size_t size); /* [shared] */
} winnow_legs;

typedef struct winnow_batch {
  size_t size;
  size_t count, input_count, column_count;
  const double* inputs; /* in the order declared */
  /* From 1 to 2^31 - 1. Runs that are to share random numbers get the same seed. */
  const uint64_t* seeds;
  double* outputs; /* filled with NaN beforehand */
  void* context;
  /* Marks one run as failed; the others still count. [shared] */
  void (*fail)(void* context, size_t run, const char* message);
  /* Gives one time of a series whose times were not declared, under a name such as "cases[12]" or
   * "cases[2020-03-02]". Outputs that were declared under that series' name may then stay NaN. */
  void (*add_output)(void* context, size_t run, const char* name, double value);
  const winnow_legs* legs; /* NULL for whole runs */
} winnow_batch;

typedef struct winnow_simulator {
  size_t size;
  /* Optional. Called once, before the first run, to build data that all runs share. */
  winnow_status (*prepare)(void* self, const winnow_sink* error);
  /* [shared] unless serial. WINNOW_FAILED fails every run of the batch. */
  winnow_status (*run)(const void* self, const winnow_batch* batch, const winnow_sink* error);
} winnow_simulator;

/* ---- Emulator ------------------------------------------------------------------------------ */

enum {
  WINNOW_SCALE_IDENTITY = 0,
  WINNOW_SCALE_SQRT = 1, /* sqrt(y - lower) */
  WINNOW_SCALE_LOG = 2,  /* log(y - lower) */
  WINNOW_SCALE_LOGIT = 3 /* log((y - lower) / (upper - y)) */
};

/* The working scale of an output: the one on which the emulator predicts. */
typedef struct winnow_scale {
  size_t size;
  int32_t kind;
  double lower, upper;
} winnow_scale;

typedef struct winnow_training {
  size_t size;
  const winnow_runs* runs;
  uint64_t seed;
  int32_t deterministic; /* 1 if the simulator is known to have no noise */
  const double* weights; /* per run, in (0, 1]: how much accuracy matters there; may be NULL */
  const double* focus;   /* per output: the value near which accuracy matters; may be NULL */
  const void* previous;  /* an earlier fit of the same outputs, to start from; may be NULL */
  /* Per run: a number that the runs with the same draw and seed share; may be NULL. */
  const uint64_t* groups;
} winnow_training;

/* Tables of `count` rows with a column per output, on the working scale, filled with NaN
 * beforehand. An output that could not be fitted stays NaN. */
typedef struct winnow_prediction {
  size_t size;
  size_t count;
  const double* points;
  const uint8_t* wanted; /* per output: 0 allows skipping it; may be NULL */
  double* mean;
  double* variance; /* uncertainty about the mean; NULL if only means are wanted */
  double* noise;    /* variance between runs; NULL when `variance` is */
} winnow_prediction;

/* An instance holds options. Each `fit` or `load` makes a fit, which never changes. All [shared].
 */
typedef struct winnow_emulator {
  size_t size;
  winnow_status (*fit)(const void* self, const winnow_training* training, void** fit,
                       const winnow_sink* error);
  void (*release)(void* fit);
  winnow_status (*predict)(const void* fit, const winnow_prediction* prediction,
                           const winnow_sink* error);
  /* A loaded fit predicts exactly what the saved one did, in every later version of the plugin. */
  winnow_status (*save)(const void* fit, const winnow_sink* bytes, const winnow_sink* error);
  winnow_status (*load)(const void* self, const void* bytes, size_t count, void** fit,
                        const winnow_sink* error);
  /* Optional. Without it every output is on the identity scale. */
  void (*scale)(const void* fit, size_t output, winnow_scale* scale);
  /* Optional. Predicts at training points, each as if its own runs had been left out. Asked only
   * of a fit that `fit` made. Without it the host holds runs back. */
  winnow_status (*cross_validate)(const void* fit, const winnow_prediction* prediction,
                                  const winnow_sink* error);
  /* Optional. The count x count covariance of one output's mean, on the working scale. */
  winnow_status (*covariance)(const void* fit, size_t output, size_t count, const double* points,
                              double* covariance, const winnow_sink* error);
  /* Optional. What was chosen, and why. */
  winnow_status (*describe)(const void* fit, const winnow_notes* notes, const winnow_sink* error);
  /* Optional. A count x left_count table: how one output's mean at each point would move, on the
   * working scale, if the runs at each training point in `left_out` had not been made. */
  winnow_status (*left_out_shifts)(const void* fit, size_t output, size_t count,
                                   const double* points, size_t left_count, const double* left_out,
                                   double* shifts, const winnow_sink* error);
} winnow_emulator;

/* ---- Design -------------------------------------------------------------------------------- */

typedef struct winnow_design {
  size_t size;
  /* Proposes `count` points, or as near to that as its pattern allows. */
  winnow_status (*generate)(const void* self, const winnow_space* space, size_t count,
                            uint64_t seed, const winnow_points* points, const winnow_sink* error);
} winnow_design;

/* ---- Acquisition --------------------------------------------------------------------------- */

/* The set of points whose score is at most 1. Lower scores lead toward it. */
typedef struct winnow_region {
  size_t size;
  void* context;
  /* A score above `ceiling` need not be exact, only above it. Uses the host's threads. [shared] */
  winnow_status (*score)(void* context, size_t count, const double* points, double ceiling,
                         double* scores);
  /* Uniform draws from an enclosing set {score <= start_level}, of volume `start_volume`. With
   * none, the enclosing set is the cube. */
  size_t start_count;
  const double* start;
  double start_level, start_volume;
  /* Stop at a level above 1 rather than go below this volume. */
  double least_volume;
} winnow_region;

/* The notes with which an acquisition answers a question about a region. */
#define WINNOW_NOTE_VOLUME "volume"       /* share of the cube that the points were drawn from */
#define WINNOW_NOTE_VOLUME_SE "volume_se" /* standard error of its natural logarithm */
#define WINNOW_NOTE_LEVEL "level"         /* they were drawn from {score <= level} */

/* A note about an output, in its own units: the widest range of leave-one-out predictions. */
#define WINNOW_NOTE_RANGE "largest_range"

/* A note from Markov chains, once they are tuned: the current point of each chain, in order. */
#define WINNOW_NOTE_STATES "states"

typedef struct winnow_question {
  size_t size;
  const winnow_space* space;
  size_t count; /* how many points are wanted */
  uint64_t seed;
  const winnow_region* region;     /* NULL unless the method has one */
  const winnow_emulator* emulator; /* NULL unless the method has one fit; complete if not */
  const void* fit;
  void* context;
  const void* (*extension)(void* context, const char* id);
  size_t output_count; /* of the fit */
  /* Per output, in its own units: the standard error and the leave-one-out range that would be
   * small enough. Both are above 0. NULL unless the method aims at an accuracy. */
  const double* se_thresholds;
  const double* range_thresholds;
  /* In a search over levers, this many of the fit's first outputs are to be as high as can be, and
   * the others at most 0. It is 0 in any other method. */
  size_t objective_count;
} winnow_question;

/* The host keeps the state. After a restart it makes a new instance and either calls `load`, or
 * tells it the same runs again in the same order. */
typedef struct winnow_acquisition {
  size_t size;
  /* Proposing no points means that the acquisition has finished. */
  winnow_status (*ask)(void* self, const winnow_question* question, const winnow_points* points,
                       const winnow_notes* notes, const winnow_sink* error);
  /* Optional. The runs made since the last `tell`. A failed run has NaN outputs. */
  winnow_status (*tell)(void* self, const winnow_runs* runs, const winnow_sink* error);
  /* Optional, but give both or neither. They keep any state that `tell` alone would not restore. */
  winnow_status (*save)(const void* self, const winnow_sink* bytes, const winnow_sink* error);
  winnow_status (*load)(void* self, const void* bytes, size_t count, const winnow_sink* error);
} winnow_acquisition;

/* ---- Density ------------------------------------------------------------------------------- */

/* Data sets, with a row per set and a column per target, on scales that the host chose. A count or
 * a bound stands for the interval from `lower` to `upper`, which may be infinite and contains the
 * value. For a continuous value, all three are equal. */
typedef struct winnow_data {
  size_t size;
  size_t count, width;
  const double* values;
  const double* lower;
  const double* upper;
} winnow_data;

/* Runs in random order, with the observations' errors added. The points are not in the unit cube:
 * each coordinate has a mean near 0 and an sd near 1. */
typedef struct winnow_examples {
  size_t size;
  size_t dimension;
  const double* points; /* a row for each row of `data` */
  const winnow_data* data;
  const double* observed; /* per target: the value near which accuracy matters */
  const uint64_t* series; /* per target: the times of one series have the same number */
  const double* times;    /* per target */
  uint64_t seed;
} winnow_examples;

/* A model of the joint distribution of the targets, given the inputs. All [shared]. */
typedef struct winnow_density {
  size_t size;
  /* Leaves `fit` NULL if it does not suit these examples. */
  winnow_status (*fit)(const void* self, const winnow_examples* examples, void** fit,
                       const winnow_sink* error);
  void (*release)(void* fit);
  /* Fills a row per set of data and a column per point. Each row may be off by a constant. */
  winnow_status (*log_likelihood)(const void* fit, const winnow_data* data, size_t count,
                                  const double* points, double* result, const winnow_sink* error);
} winnow_density;

/* ---- The entry point ----------------------------------------------------------------------- */

enum {
  WINNOW_KIND_SIMULATOR = 0,
  WINNOW_KIND_EMULATOR = 1,
  WINNOW_KIND_DESIGN = 2,
  WINNOW_KIND_ACQUISITION = 3,
  WINNOW_KIND_DENSITY = 4
};

typedef struct winnow_plugin {
  size_t size;
  int32_t abi_version; /* WINNOW_ABI_VERSION */
  int32_t kind;
  const char* name;
  const char* summary;
  /* Should return quickly: costly work belongs in `prepare` or later. */
  winnow_status (*create)(const winnow_setup* setup, void** self, const winnow_sink* error);
  void (*destroy)(void* self);
  const void* functions;                    /* the table of its kind, such as a winnow_simulator */
  const void* (*extension)(const char* id); /* optional */
} winnow_plugin;

/* The one symbol that a library exports: its plugins, from index 0 until NULL. They live for ever.
 */
WINNOW_EXPORT const winnow_plugin* winnow_plugin_entry(size_t index);

#ifdef __cplusplus
}
#endif
#endif
