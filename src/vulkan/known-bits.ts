// Every bit that the Vulkan registry defines in each mask that we take, those of extensions included.

export const KNOWN_BUFFER_FLAGS = 0x7f;
export const KNOWN_BUFFER_USAGE = 0x1ffbffff;
export const KNOWN_BUFFER_USAGE_2 = 0x3bffbffff;
export const KNOWN_IMAGE_FLAGS = 0x57ffff;
export const KNOWN_IMAGE_USAGE = 0xefcffff;
export const KNOWN_ALLOCATE_FLAGS = 0xf;
export const KNOWN_HANDLE_TYPES = 0x7dfff;
export const KNOWN_MEMORY_PROPERTIES = 0x1ff;
export const KNOWN_HEAP_FLAGS = 0xb;
export const KNOWN_QUEUE_FLAGS = 0x57f;
export const KNOWN_PIPELINE_STAGES = 0x3ffffff;

// The values that would change our answers, and that are not modelled.

/** `VK_IMAGE_CREATE_CORNER_SAMPLED_BIT_NV`: the sizes of levels round up. */
export const CORNER_SAMPLED_IMAGE = 0x2000;
/** `VK_IMAGE_CREATE_SUBSAMPLED_BIT_EXT`: not every texel is stored. */
export const SUBSAMPLED_IMAGE = 0x4000;
/** `VK_BUFFER_USAGE_TILE_MEMORY_BIT_QCOM` and `VK_IMAGE_USAGE_TILE_MEMORY_BIT_QCOM`: it has requirements of its own. */
export const TILE_MEMORY_USAGE = 0x8000000;
/** `VK_MEMORY_HEAP_TILE_MEMORY_BIT_QCOM`: only resources with that usage can be bound to it. */
export const TILE_MEMORY_HEAP = 0x8;
/** `VK_IMAGE_TILING_DRM_FORMAT_MODIFIER_EXT`: the layout is another driver's. */
export const DRM_FORMAT_MODIFIER_TILING = 1000158000;
