// The members of Vulkan's structs that mean nothing here. They are listed so that a misspelt name can be refused.

/** The members of `VkPhysicalDeviceFeatures` that are accepted and ignored. */
// biome-ignore format: a list of names
export const IGNORED_FEATURES = [
  "robustBufferAccess", "fullDrawIndexUint32", "imageCubeArray", "independentBlend", "geometryShader",
  "tessellationShader", "sampleRateShading", "dualSrcBlend", "logicOp", "multiDrawIndirect",
  "drawIndirectFirstInstance", "depthClamp", "depthBiasClamp", "fillModeNonSolid", "depthBounds", "wideLines",
  "largePoints", "alphaToOne", "multiViewport", "samplerAnisotropy", "textureCompressionETC2",
  "textureCompressionASTC_LDR", "textureCompressionBC", "occlusionQueryPrecise", "pipelineStatisticsQuery",
  "vertexPipelineStoresAndAtomics", "fragmentStoresAndAtomics", "shaderTessellationAndGeometryPointSize",
  "shaderImageGatherExtended", "shaderStorageImageExtendedFormats", "shaderStorageImageMultisample",
  "shaderStorageImageReadWithoutFormat", "shaderStorageImageWriteWithoutFormat",
  "shaderUniformBufferArrayDynamicIndexing", "shaderSampledImageArrayDynamicIndexing",
  "shaderStorageBufferArrayDynamicIndexing", "shaderStorageImageArrayDynamicIndexing", "shaderClipDistance",
  "shaderCullDistance", "shaderFloat64", "shaderInt64", "shaderInt16", "shaderResourceResidency",
  "shaderResourceMinLod", "variableMultisampleRate", "inheritedQueries",
] as const;

/** The members of `VkPhysicalDeviceLimits` that are accepted and ignored. */
// biome-ignore format: a list of names
export const IGNORED_LIMITS = [
  "maxTexelBufferElements", "maxUniformBufferRange", "maxStorageBufferRange", "maxPushConstantsSize",
  "maxSamplerAllocationCount", "bufferImageGranularity", "maxBoundDescriptorSets", "maxPerStageDescriptorSamplers",
  "maxPerStageDescriptorUniformBuffers", "maxPerStageDescriptorStorageBuffers", "maxPerStageDescriptorSampledImages",
  "maxPerStageDescriptorStorageImages", "maxPerStageDescriptorInputAttachments", "maxPerStageResources",
  "maxDescriptorSetSamplers", "maxDescriptorSetUniformBuffers", "maxDescriptorSetUniformBuffersDynamic",
  "maxDescriptorSetStorageBuffers", "maxDescriptorSetStorageBuffersDynamic", "maxDescriptorSetSampledImages",
  "maxDescriptorSetStorageImages", "maxDescriptorSetInputAttachments", "maxVertexInputAttributes",
  "maxVertexInputBindings", "maxVertexInputAttributeOffset", "maxVertexInputBindingStride",
  "maxVertexOutputComponents", "maxTessellationGenerationLevel", "maxTessellationPatchSize",
  "maxTessellationControlPerVertexInputComponents", "maxTessellationControlPerVertexOutputComponents",
  "maxTessellationControlPerPatchOutputComponents", "maxTessellationControlTotalOutputComponents",
  "maxTessellationEvaluationInputComponents", "maxTessellationEvaluationOutputComponents",
  "maxGeometryShaderInvocations", "maxGeometryInputComponents", "maxGeometryOutputComponents",
  "maxGeometryOutputVertices", "maxGeometryTotalOutputComponents", "maxFragmentInputComponents",
  "maxFragmentOutputAttachments", "maxFragmentDualSrcAttachments", "maxFragmentCombinedOutputResources",
  "maxComputeSharedMemorySize", "maxComputeWorkGroupCount", "maxComputeWorkGroupInvocations",
  "maxComputeWorkGroupSize", "subPixelPrecisionBits", "subTexelPrecisionBits", "mipmapPrecisionBits",
  "maxDrawIndexedIndexValue", "maxDrawIndirectCount", "maxSamplerLodBias", "maxSamplerAnisotropy", "maxViewports",
  "maxViewportDimensions", "viewportBoundsRange", "viewportSubPixelBits", "minMemoryMapAlignment",
  "minTexelBufferOffsetAlignment", "minUniformBufferOffsetAlignment", "minStorageBufferOffsetAlignment",
  "minTexelOffset", "maxTexelOffset", "minTexelGatherOffset", "maxTexelGatherOffset", "minInterpolationOffset",
  "maxInterpolationOffset", "subPixelInterpolationOffsetBits", "maxFramebufferWidth", "maxFramebufferHeight",
  "maxFramebufferLayers", "framebufferColorSampleCounts", "framebufferDepthSampleCounts",
  "framebufferStencilSampleCounts", "framebufferNoAttachmentsSampleCounts", "maxColorAttachments",
  "sampledImageColorSampleCounts", "sampledImageIntegerSampleCounts", "sampledImageDepthSampleCounts",
  "sampledImageStencilSampleCounts", "storageImageSampleCounts", "maxSampleMaskWords", "timestampComputeAndGraphics",
  "timestampPeriod", "maxClipDistances", "maxCullDistances", "maxCombinedClipAndCullDistances",
  "discreteQueuePriorities", "pointSizeRange", "lineWidthRange", "pointSizeGranularity", "lineWidthGranularity",
  "strictLines", "standardSampleLocations", "optimalBufferCopyOffsetAlignment", "optimalBufferCopyRowPitchAlignment",
  "nonCoherentAtomSize",
] as const;

export const IGNORED_QUEUE_FAMILY_MEMBERS = ["timestampValidBits", "minImageTransferGranularity"];
