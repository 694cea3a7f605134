// Vulkan's constants, with its names and values. Formats are in format-constants.ts.
export * from "./structure-types.js";

/** No object. */
export const VK_NULL_HANDLE = null;
/** As a size: up to the end. */
export const VK_WHOLE_SIZE = 0xffffffffffffffffn;
/** As a layer count: up to the last layer. */
export const VK_REMAINING_ARRAY_LAYERS = 0xffffffff;
/** `VkBool32` */
export const VK_TRUE = 1;
/** `VkBool32` */
export const VK_FALSE = 0;
/** The most physical devices in a group. */
export const VK_MAX_DEVICE_GROUP_SIZE = 32;
/** The extension's name for `VK_MAX_DEVICE_GROUP_SIZE`. */
export const VK_MAX_DEVICE_GROUP_SIZE_KHR = VK_MAX_DEVICE_GROUP_SIZE;

/** `VkResult` */
export const VK_SUCCESS = 0;
/** `VkResult` */
export const VK_NOT_READY = 1;
/** `VkResult` */
export const VK_TIMEOUT = 2;
/** `VkResult` */
export const VK_ERROR_OUT_OF_HOST_MEMORY = -1;
/** `VkResult` */
export const VK_ERROR_OUT_OF_DEVICE_MEMORY = -2;
/** `VkResult` */
export const VK_ERROR_INITIALIZATION_FAILED = -3;
/** `VkResult` */
export const VK_ERROR_DEVICE_LOST = -4;
/** `VkResult` */
export const VK_ERROR_MEMORY_MAP_FAILED = -5;
/** `VkResult` */
export const VK_ERROR_FORMAT_NOT_SUPPORTED = -11;

/** `VkBufferCreateFlagBits` */
export const VK_BUFFER_CREATE_SPARSE_BINDING_BIT = 0x1;
/** `VkBufferCreateFlagBits` */
export const VK_BUFFER_CREATE_SPARSE_RESIDENCY_BIT = 0x2;
/** `VkBufferCreateFlagBits` */
export const VK_BUFFER_CREATE_SPARSE_ALIASED_BIT = 0x4;
/** `VkBufferCreateFlagBits` */
export const VK_BUFFER_CREATE_PROTECTED_BIT = 0x8;
/** `VkBufferCreateFlagBits` */
export const VK_BUFFER_CREATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT = 0x10;
/** The extension's name for `VK_BUFFER_CREATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT`. */
export const VK_BUFFER_CREATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT_KHR =
  VK_BUFFER_CREATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT;

/** `VkBufferUsageFlagBits` */
export const VK_BUFFER_USAGE_TRANSFER_SRC_BIT = 0x1;
/** `VkBufferUsageFlagBits` */
export const VK_BUFFER_USAGE_TRANSFER_DST_BIT = 0x2;
/** `VkBufferUsageFlagBits` */
export const VK_BUFFER_USAGE_UNIFORM_TEXEL_BUFFER_BIT = 0x4;
/** `VkBufferUsageFlagBits` */
export const VK_BUFFER_USAGE_STORAGE_TEXEL_BUFFER_BIT = 0x8;
/** `VkBufferUsageFlagBits` */
export const VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT = 0x10;
/** `VkBufferUsageFlagBits` */
export const VK_BUFFER_USAGE_STORAGE_BUFFER_BIT = 0x20;
/** `VkBufferUsageFlagBits` */
export const VK_BUFFER_USAGE_INDEX_BUFFER_BIT = 0x40;
/** `VkBufferUsageFlagBits` */
export const VK_BUFFER_USAGE_VERTEX_BUFFER_BIT = 0x80;
/** `VkBufferUsageFlagBits` */
export const VK_BUFFER_USAGE_INDIRECT_BUFFER_BIT = 0x100;
/** `VkBufferUsageFlagBits` */
export const VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT = 0x20000;
/** The extension's name for `VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT`. */
export const VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT_KHR = VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT;
/** `VkBufferUsageFlagBits` */
export const VK_BUFFER_USAGE_CONDITIONAL_RENDERING_BIT_EXT = 0x200;
/** `VkBufferUsageFlagBits` */
export const VK_BUFFER_USAGE_SHADER_BINDING_TABLE_BIT_KHR = 0x400;
/** `VkBufferUsageFlagBits` */
export const VK_BUFFER_USAGE_TRANSFORM_FEEDBACK_BUFFER_BIT_EXT = 0x800;
/** `VkBufferUsageFlagBits` */
export const VK_BUFFER_USAGE_TRANSFORM_FEEDBACK_COUNTER_BUFFER_BIT_EXT = 0x1000;
/** `VkBufferUsageFlagBits` */
export const VK_BUFFER_USAGE_ACCELERATION_STRUCTURE_BUILD_INPUT_READ_ONLY_BIT_KHR = 0x80000;
/** `VkBufferUsageFlagBits` */
export const VK_BUFFER_USAGE_ACCELERATION_STRUCTURE_STORAGE_BIT_KHR = 0x100000;

/** `VkBufferUsageFlagBits2` */
export const VK_BUFFER_USAGE_2_TRANSFER_SRC_BIT = 0x1n;
/** The extension's name for `VK_BUFFER_USAGE_2_TRANSFER_SRC_BIT`. */
export const VK_BUFFER_USAGE_2_TRANSFER_SRC_BIT_KHR = VK_BUFFER_USAGE_2_TRANSFER_SRC_BIT;
/** `VkBufferUsageFlagBits2` */
export const VK_BUFFER_USAGE_2_TRANSFER_DST_BIT = 0x2n;
/** The extension's name for `VK_BUFFER_USAGE_2_TRANSFER_DST_BIT`. */
export const VK_BUFFER_USAGE_2_TRANSFER_DST_BIT_KHR = VK_BUFFER_USAGE_2_TRANSFER_DST_BIT;
/** `VkBufferUsageFlagBits2` */
export const VK_BUFFER_USAGE_2_UNIFORM_TEXEL_BUFFER_BIT = 0x4n;
/** The extension's name for `VK_BUFFER_USAGE_2_UNIFORM_TEXEL_BUFFER_BIT`. */
export const VK_BUFFER_USAGE_2_UNIFORM_TEXEL_BUFFER_BIT_KHR = VK_BUFFER_USAGE_2_UNIFORM_TEXEL_BUFFER_BIT;
/** `VkBufferUsageFlagBits2` */
export const VK_BUFFER_USAGE_2_STORAGE_TEXEL_BUFFER_BIT = 0x8n;
/** The extension's name for `VK_BUFFER_USAGE_2_STORAGE_TEXEL_BUFFER_BIT`. */
export const VK_BUFFER_USAGE_2_STORAGE_TEXEL_BUFFER_BIT_KHR = VK_BUFFER_USAGE_2_STORAGE_TEXEL_BUFFER_BIT;
/** `VkBufferUsageFlagBits2` */
export const VK_BUFFER_USAGE_2_UNIFORM_BUFFER_BIT = 0x10n;
/** The extension's name for `VK_BUFFER_USAGE_2_UNIFORM_BUFFER_BIT`. */
export const VK_BUFFER_USAGE_2_UNIFORM_BUFFER_BIT_KHR = VK_BUFFER_USAGE_2_UNIFORM_BUFFER_BIT;
/** `VkBufferUsageFlagBits2` */
export const VK_BUFFER_USAGE_2_STORAGE_BUFFER_BIT = 0x20n;
/** The extension's name for `VK_BUFFER_USAGE_2_STORAGE_BUFFER_BIT`. */
export const VK_BUFFER_USAGE_2_STORAGE_BUFFER_BIT_KHR = VK_BUFFER_USAGE_2_STORAGE_BUFFER_BIT;
/** `VkBufferUsageFlagBits2` */
export const VK_BUFFER_USAGE_2_INDEX_BUFFER_BIT = 0x40n;
/** The extension's name for `VK_BUFFER_USAGE_2_INDEX_BUFFER_BIT`. */
export const VK_BUFFER_USAGE_2_INDEX_BUFFER_BIT_KHR = VK_BUFFER_USAGE_2_INDEX_BUFFER_BIT;
/** `VkBufferUsageFlagBits2` */
export const VK_BUFFER_USAGE_2_VERTEX_BUFFER_BIT = 0x80n;
/** The extension's name for `VK_BUFFER_USAGE_2_VERTEX_BUFFER_BIT`. */
export const VK_BUFFER_USAGE_2_VERTEX_BUFFER_BIT_KHR = VK_BUFFER_USAGE_2_VERTEX_BUFFER_BIT;
/** `VkBufferUsageFlagBits2` */
export const VK_BUFFER_USAGE_2_INDIRECT_BUFFER_BIT = 0x100n;
/** The extension's name for `VK_BUFFER_USAGE_2_INDIRECT_BUFFER_BIT`. */
export const VK_BUFFER_USAGE_2_INDIRECT_BUFFER_BIT_KHR = VK_BUFFER_USAGE_2_INDIRECT_BUFFER_BIT;
/** `VkBufferUsageFlagBits2` */
export const VK_BUFFER_USAGE_2_SHADER_DEVICE_ADDRESS_BIT = 0x20000n;
/** The extension's name for `VK_BUFFER_USAGE_2_SHADER_DEVICE_ADDRESS_BIT`. */
export const VK_BUFFER_USAGE_2_SHADER_DEVICE_ADDRESS_BIT_KHR = VK_BUFFER_USAGE_2_SHADER_DEVICE_ADDRESS_BIT;
/** `VkBufferUsageFlagBits2` */
export const VK_BUFFER_USAGE_2_CONDITIONAL_RENDERING_BIT_EXT = 0x200n;
/** `VkBufferUsageFlagBits2` */
export const VK_BUFFER_USAGE_2_SHADER_BINDING_TABLE_BIT_KHR = 0x400n;
/** `VkBufferUsageFlagBits2` */
export const VK_BUFFER_USAGE_2_TRANSFORM_FEEDBACK_BUFFER_BIT_EXT = 0x800n;
/** `VkBufferUsageFlagBits2` */
export const VK_BUFFER_USAGE_2_TRANSFORM_FEEDBACK_COUNTER_BUFFER_BIT_EXT = 0x1000n;
/** `VkBufferUsageFlagBits2` */
export const VK_BUFFER_USAGE_2_ACCELERATION_STRUCTURE_BUILD_INPUT_READ_ONLY_BIT_KHR = 0x80000n;
/** `VkBufferUsageFlagBits2` */
export const VK_BUFFER_USAGE_2_ACCELERATION_STRUCTURE_STORAGE_BIT_KHR = 0x100000n;

/** `VkImageCreateFlagBits` */
export const VK_IMAGE_CREATE_SPARSE_BINDING_BIT = 0x1;
/** `VkImageCreateFlagBits` */
export const VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT = 0x2;
/** `VkImageCreateFlagBits` */
export const VK_IMAGE_CREATE_SPARSE_ALIASED_BIT = 0x4;
/** `VkImageCreateFlagBits` */
export const VK_IMAGE_CREATE_MUTABLE_FORMAT_BIT = 0x8;
/** `VkImageCreateFlagBits` */
export const VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT = 0x10;
/** `VkImageCreateFlagBits` */
export const VK_IMAGE_CREATE_2D_ARRAY_COMPATIBLE_BIT = 0x20;
/** The extension's name for `VK_IMAGE_CREATE_2D_ARRAY_COMPATIBLE_BIT`. */
export const VK_IMAGE_CREATE_2D_ARRAY_COMPATIBLE_BIT_KHR = VK_IMAGE_CREATE_2D_ARRAY_COMPATIBLE_BIT;
/** `VkImageCreateFlagBits` */
export const VK_IMAGE_CREATE_SPLIT_INSTANCE_BIND_REGIONS_BIT = 0x40;
/** The extension's name for `VK_IMAGE_CREATE_SPLIT_INSTANCE_BIND_REGIONS_BIT`. */
export const VK_IMAGE_CREATE_SPLIT_INSTANCE_BIND_REGIONS_BIT_KHR = VK_IMAGE_CREATE_SPLIT_INSTANCE_BIND_REGIONS_BIT;
/** `VkImageCreateFlagBits` */
export const VK_IMAGE_CREATE_BLOCK_TEXEL_VIEW_COMPATIBLE_BIT = 0x80;
/** The extension's name for `VK_IMAGE_CREATE_BLOCK_TEXEL_VIEW_COMPATIBLE_BIT`. */
export const VK_IMAGE_CREATE_BLOCK_TEXEL_VIEW_COMPATIBLE_BIT_KHR = VK_IMAGE_CREATE_BLOCK_TEXEL_VIEW_COMPATIBLE_BIT;
/** `VkImageCreateFlagBits` */
export const VK_IMAGE_CREATE_EXTENDED_USAGE_BIT = 0x100;
/** The extension's name for `VK_IMAGE_CREATE_EXTENDED_USAGE_BIT`. */
export const VK_IMAGE_CREATE_EXTENDED_USAGE_BIT_KHR = VK_IMAGE_CREATE_EXTENDED_USAGE_BIT;
/** `VkImageCreateFlagBits` */
export const VK_IMAGE_CREATE_DISJOINT_BIT = 0x200;
/** The extension's name for `VK_IMAGE_CREATE_DISJOINT_BIT`. */
export const VK_IMAGE_CREATE_DISJOINT_BIT_KHR = VK_IMAGE_CREATE_DISJOINT_BIT;
/** `VkImageCreateFlagBits` */
export const VK_IMAGE_CREATE_ALIAS_BIT = 0x400;
/** The extension's name for `VK_IMAGE_CREATE_ALIAS_BIT`. */
export const VK_IMAGE_CREATE_ALIAS_BIT_KHR = VK_IMAGE_CREATE_ALIAS_BIT;
/** `VkImageCreateFlagBits` */
export const VK_IMAGE_CREATE_PROTECTED_BIT = 0x800;

/** `VkImageUsageFlagBits` */
export const VK_IMAGE_USAGE_TRANSFER_SRC_BIT = 0x1;
/** `VkImageUsageFlagBits` */
export const VK_IMAGE_USAGE_TRANSFER_DST_BIT = 0x2;
/** `VkImageUsageFlagBits` */
export const VK_IMAGE_USAGE_SAMPLED_BIT = 0x4;
/** `VkImageUsageFlagBits` */
export const VK_IMAGE_USAGE_STORAGE_BIT = 0x8;
/** `VkImageUsageFlagBits` */
export const VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT = 0x10;
/** `VkImageUsageFlagBits` */
export const VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT = 0x20;
/** `VkImageUsageFlagBits` */
export const VK_IMAGE_USAGE_TRANSIENT_ATTACHMENT_BIT = 0x40;
/** `VkImageUsageFlagBits` */
export const VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT = 0x80;
/** `VkImageUsageFlagBits` */
export const VK_IMAGE_USAGE_ATTACHMENT_FEEDBACK_LOOP_BIT_EXT = 0x80000;
/** `VkImageUsageFlagBits` */
export const VK_IMAGE_USAGE_HOST_TRANSFER_BIT = 0x400000;
/** The extension's name for `VK_IMAGE_USAGE_HOST_TRANSFER_BIT`. */
export const VK_IMAGE_USAGE_HOST_TRANSFER_BIT_EXT = VK_IMAGE_USAGE_HOST_TRANSFER_BIT;

/** `VkImageAspectFlagBits` */
export const VK_IMAGE_ASPECT_COLOR_BIT = 0x1;
/** `VkImageAspectFlagBits` */
export const VK_IMAGE_ASPECT_DEPTH_BIT = 0x2;
/** `VkImageAspectFlagBits` */
export const VK_IMAGE_ASPECT_STENCIL_BIT = 0x4;
/** `VkImageAspectFlagBits` */
export const VK_IMAGE_ASPECT_METADATA_BIT = 0x8;

/** `VkImageType` */
export const VK_IMAGE_TYPE_1D = 0;
/** `VkImageType` */
export const VK_IMAGE_TYPE_2D = 1;
/** `VkImageType` */
export const VK_IMAGE_TYPE_3D = 2;

/** `VkImageTiling` */
export const VK_IMAGE_TILING_OPTIMAL = 0;
/** `VkImageTiling` */
export const VK_IMAGE_TILING_LINEAR = 1;

/** `VkImageLayout` */
export const VK_IMAGE_LAYOUT_UNDEFINED = 0;
/** `VkImageLayout` */
export const VK_IMAGE_LAYOUT_PREINITIALIZED = 8;
/** `VkImageLayout` */
export const VK_IMAGE_LAYOUT_ZERO_INITIALIZED_EXT = 1000620000;

/** `VkSharingMode` */
export const VK_SHARING_MODE_EXCLUSIVE = 0;
/** `VkSharingMode` */
export const VK_SHARING_MODE_CONCURRENT = 1;

/** `VkSampleCountFlagBits` */
export const VK_SAMPLE_COUNT_1_BIT = 0x1;
/** `VkSampleCountFlagBits` */
export const VK_SAMPLE_COUNT_2_BIT = 0x2;
/** `VkSampleCountFlagBits` */
export const VK_SAMPLE_COUNT_4_BIT = 0x4;
/** `VkSampleCountFlagBits` */
export const VK_SAMPLE_COUNT_8_BIT = 0x8;
/** `VkSampleCountFlagBits` */
export const VK_SAMPLE_COUNT_16_BIT = 0x10;
/** `VkSampleCountFlagBits` */
export const VK_SAMPLE_COUNT_32_BIT = 0x20;
/** `VkSampleCountFlagBits` */
export const VK_SAMPLE_COUNT_64_BIT = 0x40;

/** `VkSparseImageFormatFlagBits` */
export const VK_SPARSE_IMAGE_FORMAT_SINGLE_MIPTAIL_BIT = 0x1;
/** `VkSparseImageFormatFlagBits` */
export const VK_SPARSE_IMAGE_FORMAT_ALIGNED_MIP_SIZE_BIT = 0x2;
/** `VkSparseImageFormatFlagBits` */
export const VK_SPARSE_IMAGE_FORMAT_NONSTANDARD_BLOCK_SIZE_BIT = 0x4;

/** `VkSparseMemoryBindFlagBits` */
export const VK_SPARSE_MEMORY_BIND_METADATA_BIT = 0x1;

/** `VkMemoryPropertyFlagBits` */
export const VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT = 0x1;
/** `VkMemoryPropertyFlagBits` */
export const VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT = 0x2;
/** `VkMemoryPropertyFlagBits` */
export const VK_MEMORY_PROPERTY_HOST_COHERENT_BIT = 0x4;
/** `VkMemoryPropertyFlagBits` */
export const VK_MEMORY_PROPERTY_HOST_CACHED_BIT = 0x8;
/** `VkMemoryPropertyFlagBits` */
export const VK_MEMORY_PROPERTY_LAZILY_ALLOCATED_BIT = 0x10;
/** `VkMemoryPropertyFlagBits` */
export const VK_MEMORY_PROPERTY_PROTECTED_BIT = 0x20;
/** `VkMemoryPropertyFlagBits` */
export const VK_MEMORY_PROPERTY_DEVICE_COHERENT_BIT_AMD = 0x40;
/** `VkMemoryPropertyFlagBits` */
export const VK_MEMORY_PROPERTY_DEVICE_UNCACHED_BIT_AMD = 0x80;

/** `VkMemoryHeapFlagBits` */
export const VK_MEMORY_HEAP_DEVICE_LOCAL_BIT = 0x1;
/** `VkMemoryHeapFlagBits` */
export const VK_MEMORY_HEAP_MULTI_INSTANCE_BIT = 0x2;
/** The extension's name for `VK_MEMORY_HEAP_MULTI_INSTANCE_BIT`. */
export const VK_MEMORY_HEAP_MULTI_INSTANCE_BIT_KHR = VK_MEMORY_HEAP_MULTI_INSTANCE_BIT;

/** `VkMemoryAllocateFlagBits` */
export const VK_MEMORY_ALLOCATE_DEVICE_MASK_BIT = 0x1;
/** The extension's name for `VK_MEMORY_ALLOCATE_DEVICE_MASK_BIT`. */
export const VK_MEMORY_ALLOCATE_DEVICE_MASK_BIT_KHR = VK_MEMORY_ALLOCATE_DEVICE_MASK_BIT;
/** `VkMemoryAllocateFlagBits` */
export const VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT = 0x2;
/** The extension's name for `VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT`. */
export const VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT_KHR = VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT;
/** `VkMemoryAllocateFlagBits` */
export const VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT = 0x4;
/** The extension's name for `VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT`. */
export const VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT_KHR =
  VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT;
/** `VkMemoryAllocateFlagBits` */
export const VK_MEMORY_ALLOCATE_ZERO_INITIALIZE_BIT_EXT = 0x8;

/** `VkPeerMemoryFeatureFlagBits` */
export const VK_PEER_MEMORY_FEATURE_COPY_SRC_BIT = 0x1;
/** The extension's name for `VK_PEER_MEMORY_FEATURE_COPY_SRC_BIT`. */
export const VK_PEER_MEMORY_FEATURE_COPY_SRC_BIT_KHR = VK_PEER_MEMORY_FEATURE_COPY_SRC_BIT;
/** `VkPeerMemoryFeatureFlagBits` */
export const VK_PEER_MEMORY_FEATURE_COPY_DST_BIT = 0x2;
/** The extension's name for `VK_PEER_MEMORY_FEATURE_COPY_DST_BIT`. */
export const VK_PEER_MEMORY_FEATURE_COPY_DST_BIT_KHR = VK_PEER_MEMORY_FEATURE_COPY_DST_BIT;
/** `VkPeerMemoryFeatureFlagBits` */
export const VK_PEER_MEMORY_FEATURE_GENERIC_SRC_BIT = 0x4;
/** The extension's name for `VK_PEER_MEMORY_FEATURE_GENERIC_SRC_BIT`. */
export const VK_PEER_MEMORY_FEATURE_GENERIC_SRC_BIT_KHR = VK_PEER_MEMORY_FEATURE_GENERIC_SRC_BIT;
/** `VkPeerMemoryFeatureFlagBits` */
export const VK_PEER_MEMORY_FEATURE_GENERIC_DST_BIT = 0x8;
/** The extension's name for `VK_PEER_MEMORY_FEATURE_GENERIC_DST_BIT`. */
export const VK_PEER_MEMORY_FEATURE_GENERIC_DST_BIT_KHR = VK_PEER_MEMORY_FEATURE_GENERIC_DST_BIT;

/** `VkExternalMemoryHandleTypeFlagBits` */
export const VK_EXTERNAL_MEMORY_HANDLE_TYPE_HOST_ALLOCATION_BIT_EXT = 0x80;
/** `VkExternalMemoryHandleTypeFlagBits` */
export const VK_EXTERNAL_MEMORY_HANDLE_TYPE_HOST_MAPPED_FOREIGN_MEMORY_BIT_EXT = 0x100;
/** `VkExternalMemoryHandleTypeFlagBits` */
export const VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT = 0x1;
/** The extension's name for `VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT`. */
export const VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT_KHR = VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT;
/** `VkExternalMemoryHandleTypeFlagBits` */
export const VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_WIN32_BIT = 0x2;
/** The extension's name for `VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_WIN32_BIT`. */
export const VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_WIN32_BIT_KHR = VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_WIN32_BIT;

/** `VkQueueFlagBits` */
export const VK_QUEUE_GRAPHICS_BIT = 0x1;
/** `VkQueueFlagBits` */
export const VK_QUEUE_COMPUTE_BIT = 0x2;
/** `VkQueueFlagBits` */
export const VK_QUEUE_TRANSFER_BIT = 0x4;
/** `VkQueueFlagBits` */
export const VK_QUEUE_SPARSE_BINDING_BIT = 0x8;
/** `VkQueueFlagBits` */
export const VK_QUEUE_PROTECTED_BIT = 0x10;
/** `VkQueueFlagBits` */
export const VK_QUEUE_VIDEO_DECODE_BIT_KHR = 0x20;
/** `VkQueueFlagBits` */
export const VK_QUEUE_VIDEO_ENCODE_BIT_KHR = 0x40;
/** `VkQueueFlagBits` */
export const VK_QUEUE_OPTICAL_FLOW_BIT_NV = 0x100;

/** `VkFenceCreateFlagBits` */
export const VK_FENCE_CREATE_SIGNALED_BIT = 0x1;

/** `VkSemaphoreType` */
export const VK_SEMAPHORE_TYPE_BINARY = 0;
/** The extension's name for `VK_SEMAPHORE_TYPE_BINARY`. */
export const VK_SEMAPHORE_TYPE_BINARY_KHR = VK_SEMAPHORE_TYPE_BINARY;
/** `VkSemaphoreType` */
export const VK_SEMAPHORE_TYPE_TIMELINE = 1;
/** The extension's name for `VK_SEMAPHORE_TYPE_TIMELINE`. */
export const VK_SEMAPHORE_TYPE_TIMELINE_KHR = VK_SEMAPHORE_TYPE_TIMELINE;

/** `VkSemaphoreWaitFlagBits` */
export const VK_SEMAPHORE_WAIT_ANY_BIT = 0x1;
/** The extension's name for `VK_SEMAPHORE_WAIT_ANY_BIT`. */
export const VK_SEMAPHORE_WAIT_ANY_BIT_KHR = VK_SEMAPHORE_WAIT_ANY_BIT;

/** `VkPipelineStageFlagBits` */
export const VK_PIPELINE_STAGE_TOP_OF_PIPE_BIT = 0x1;
/** `VkPipelineStageFlagBits` */
export const VK_PIPELINE_STAGE_DRAW_INDIRECT_BIT = 0x2;
/** `VkPipelineStageFlagBits` */
export const VK_PIPELINE_STAGE_VERTEX_INPUT_BIT = 0x4;
/** `VkPipelineStageFlagBits` */
export const VK_PIPELINE_STAGE_VERTEX_SHADER_BIT = 0x8;
/** `VkPipelineStageFlagBits` */
export const VK_PIPELINE_STAGE_TESSELLATION_CONTROL_SHADER_BIT = 0x10;
/** `VkPipelineStageFlagBits` */
export const VK_PIPELINE_STAGE_TESSELLATION_EVALUATION_SHADER_BIT = 0x20;
/** `VkPipelineStageFlagBits` */
export const VK_PIPELINE_STAGE_GEOMETRY_SHADER_BIT = 0x40;
/** `VkPipelineStageFlagBits` */
export const VK_PIPELINE_STAGE_FRAGMENT_SHADER_BIT = 0x80;
/** `VkPipelineStageFlagBits` */
export const VK_PIPELINE_STAGE_EARLY_FRAGMENT_TESTS_BIT = 0x100;
/** `VkPipelineStageFlagBits` */
export const VK_PIPELINE_STAGE_LATE_FRAGMENT_TESTS_BIT = 0x200;
/** `VkPipelineStageFlagBits` */
export const VK_PIPELINE_STAGE_COLOR_ATTACHMENT_OUTPUT_BIT = 0x400;
/** `VkPipelineStageFlagBits` */
export const VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT = 0x800;
/** `VkPipelineStageFlagBits` */
export const VK_PIPELINE_STAGE_TRANSFER_BIT = 0x1000;
/** `VkPipelineStageFlagBits` */
export const VK_PIPELINE_STAGE_BOTTOM_OF_PIPE_BIT = 0x2000;
/** `VkPipelineStageFlagBits` */
export const VK_PIPELINE_STAGE_HOST_BIT = 0x4000;
/** `VkPipelineStageFlagBits` */
export const VK_PIPELINE_STAGE_ALL_GRAPHICS_BIT = 0x8000;
/** `VkPipelineStageFlagBits` */
export const VK_PIPELINE_STAGE_ALL_COMMANDS_BIT = 0x10000;
