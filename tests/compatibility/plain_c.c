/* A simulator in C, built against the first release's header. It must load in every later one. */
#include <stdlib.h>

#include "release_1/winnow/abi.h"

#ifndef CLAIMED_VERSION
#define CLAIMED_VERSION WINNOW_ABI_VERSION
#endif

static winnow_status create(const winnow_setup* setup, void** self, const winnow_sink* error) {
  const double two = 2;
  const winnow_value fallback = {sizeof fallback, 1, &two, NULL};
  const winnow_option option = {sizeof option, "factor", "", WINNOW_OPTION_NUMBER, 0, 10, 0,
                                NULL,          &fallback};
  /* As if from a release whose struct ended before `flags`. */
  const winnow_input input = {offsetof(winnow_input, flags), "x", NULL, NULL, 0, 1, ~(uint64_t)0};
  const winnow_output output = {sizeof output, "y", NULL, NULL, 0, NULL};
  double* factor = malloc(sizeof *factor);
  (void)error;
  if (factor == NULL) return WINNOW_FAILED;
  *factor = setup->option(setup->context, &option)->numbers[0];
  setup->input(setup->context, &input);
  setup->output(setup->context, &output);
  *self = factor;
  return WINNOW_OK;
}

static winnow_status run(const void* self, const winnow_batch* batch, const winnow_sink* error) {
  (void)error;
  for (size_t i = 0; i < batch->count; ++i)
    batch->outputs[i] = *(const double*)self * batch->inputs[i];
  return WINNOW_OK;
}

const winnow_plugin* winnow_plugin_entry(size_t index) {
  static const winnow_simulator functions = {sizeof functions, NULL, run};
  static const winnow_plugin plugin = {sizeof plugin, CLAIMED_VERSION, WINNOW_KIND_SIMULATOR,
                                       "plain_c",     "Multiplies",    create,
                                       free,          &functions,      NULL};
  return index == 0 ? &plugin : NULL;
}
