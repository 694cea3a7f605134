// The benchmark's loops in C, as a Node addon: a checked two-level table with the sizes of bench/scene.ts.
// A batch is checked whole, for blocks bound twice too, before anything is written.
#include <node_api.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>

enum { BLOCK_BITS = 16, BLOCK_COUNT = 1 << 20, LEAF_BITS = 10, LEAF_SLOTS = 1 << LEAF_BITS };
static const double BLOCK_BYTES = 1 << BLOCK_BITS;
static const double RESOURCE_BYTES = (double)BLOCK_COUNT * (1 << BLOCK_BITS);

/** An entry is 0 for a hole, or else the memory block plus 1. */
static int32_t empty_leaf[LEAF_SLOTS];
static int32_t *leaves[BLOCK_COUNT >> LEAF_BITS];
static uint64_t is_in_batch[BLOCK_COUNT / 64];

static inline double translate(double offset) {
  if (!(offset >= 0 && offset < RESOURCE_BYTES)) return -1;
  int64_t byte = (int64_t)offset;
  if ((double)byte != offset) abort();
  int64_t block = leaves[byte >> (BLOCK_BITS + LEAF_BITS)][(byte >> BLOCK_BITS) & (LEAF_SLOTS - 1)] - 1;
  return (double)((block * (1 << BLOCK_BITS)) | (byte & ((1 << BLOCK_BITS) - 1)) | (block >> 63));
}

static inline int32_t blocks_in(double bytes) { return (int32_t)(bytes / BLOCK_BYTES); }

static inline bool is_blocks(double bytes, double limit) {
  return bytes >= 0 && bytes <= limit && blocks_in(bytes) * BLOCK_BYTES == bytes;
}

/** Sets or clears the bits of a range of blocks. True if any was set before. */
static inline bool mark(int32_t block, int32_t end, bool is_set) {
  uint64_t before = 0;
  for (; block < end; block = (block | 63) + 1) {
    uint64_t mask = (~0ull << (block & 63)) & (end <= (block | 63) ? ~(~0ull << (end & 63)) : ~0ull);
    before |= is_in_batch[block >> 6] & mask;
    is_in_batch[block >> 6] = is_set ? is_in_batch[block >> 6] | mask : 0;
  }
  return before != 0;
}

/** Binds are triples of offset, size and memory offset. */
static void bind_batch(const double *binds, size_t length) {
  for (const double *bind = binds; bind < binds + length; bind += 3) {
    bool is_valid = bind[1] > 0 && is_blocks(bind[1], RESOURCE_BYTES) && is_blocks(bind[0], RESOURCE_BYTES - bind[1]) &&
                    is_blocks(bind[2], 2 * RESOURCE_BYTES - bind[1]);
    if (!is_valid || mark(blocks_in(bind[0]), blocks_in(bind[0] + bind[1]), true)) abort();
  }
  for (const double *bind = binds; bind < binds + length; bind += 3) {
    int32_t block = blocks_in(bind[0]), end = blocks_in(bind[0] + bind[1]), entry = blocks_in(bind[2]) + 1;
    mark(block, end, false);
    while (block < end) {
      int32_t **leaf = &leaves[block >> LEAF_BITS];
      if (*leaf == empty_leaf && !(*leaf = calloc(LEAF_SLOTS, sizeof **leaf))) abort();
      int32_t *first = *leaf + (block & (LEAF_SLOTS - 1));
      int32_t room = LEAF_SLOTS - (block & (LEAF_SLOTS - 1)), count = end - block < room ? end - block : room;
      for (int32_t index = 0; index < count; index++) first[index] = entry + index;
      block += count;
      entry += count;
    }
  }
}

/** The call's Float64Array at this position. */
static double *array_argument(napi_env env, napi_callback_info info, size_t position, size_t *length) {
  size_t count = 2;
  napi_value arguments[2];
  void *data;
  napi_get_cb_info(env, info, &count, arguments, NULL, NULL);
  if (napi_get_typedarray_info(env, arguments[position], NULL, length, &data, NULL, NULL) != napi_ok) abort();
  return data;
}

static napi_value bind_many(napi_env env, napi_callback_info info) {
  size_t length;
  const double *binds = array_argument(env, info, 0, &length);
  bind_batch(binds, length);
  return NULL;
}

static napi_value translate_many(napi_env env, napi_callback_info info) {
  size_t length, room;
  const double *offsets = array_argument(env, info, 0, &length);
  double *out = array_argument(env, info, 1, &room);
  for (size_t index = 0; index < length && index < room; index++) out[index] = translate(offsets[index]);
  return NULL;
}

static napi_value sum_addresses(napi_env env, napi_callback_info info) {
  size_t length;
  const double *offsets = array_argument(env, info, 0, &length);
  double sum = 0;
  for (size_t index = 0; index < length; index++) sum += translate(offsets[index]);
  napi_value result;
  napi_create_double(env, sum, &result);
  return result;
}

NAPI_MODULE_INIT() {
  for (int index = 0; index < BLOCK_COUNT >> LEAF_BITS; index++) leaves[index] = empty_leaf;
  napi_property_descriptor methods[] = {
      {.utf8name = "bindMany", .method = bind_many},
      {.utf8name = "translateMany", .method = translate_many},
      {.utf8name = "sumAddresses", .method = sum_addresses},
  };
  napi_define_properties(env, exports, sizeof methods / sizeof *methods, methods);
  return exports;
}
