/** The explicit valid-usage ids of Vulkan 1.4.360 that bear on sparse resources and device groups, by their owner. */
// biome-ignore format: a table
const ENDINGS = {
  VkSparseMemoryBind: `
    memory-01096 resourceOffset-09491 resourceOffset-09492 memory-01097 size-01098 resourceOffset-01099 size-01100
    memoryOffset-01101 size-01102`,
  VkSparseImageOpaqueMemoryBindInfo: "pBinds-01103",
  VkSparseImageMemoryBindInfo: "subresource-01722 subresource-01723 subresource-01106 image-02901",
  VkSparseImageMemoryBind: `
    memory-01104 memory-01105 offset-01107 extent-09388 extent-01108 offset-01109 extent-09389 extent-01110
    offset-01111 extent-09390 extent-01112`,
  vkQueueBindSparse: "fence-01113 fence-01114 pSignalSemaphores-01115 pWaitSemaphores-01116 pWaitSemaphores-03245",
  VkBindSparseInfo: `
    pWaitSemaphores-03246 pNext-03247 pNext-03248 pSignalSemaphores-03249 pWaitSemaphores-03250
    pSignalSemaphores-03251`,
  VkDeviceGroupBindSparseInfo: "resourceDeviceIndex-01118 memoryDeviceIndex-01119",
  VkBindImageMemoryDeviceGroupInfo: `
    deviceIndexCount-01633 deviceIndexCount-01634 pDeviceIndices-01635 splitInstanceBindRegionCount-01636
    pSplitInstanceBindRegions-01637 offset-01638 offset-01639 extent-01640 extent-01641`,
  VkBindBufferMemoryDeviceGroupInfo: "deviceIndexCount-01606 pDeviceIndices-01607",
  VkMemoryAllocateFlagsInfo: "deviceMask-00675 deviceMask-00676",
  vkGetDeviceGroupPeerMemoryFeatures: `
    heapIndex-00691 localDeviceIndex-00692 remoteDeviceIndex-00693 localDeviceIndex-00694`,
  vkGetPhysicalDeviceSparseImageFormatProperties: "samples-01094",
  VkPhysicalDeviceSparseImageFormatInfo2: "samples-01095",
  VkBufferCreateInfo: `
    size-00912 size-06409 flags-00915 flags-00916 flags-00917 flags-00918 flags-01887 None-01888`,
  vkCreateBuffer: "flags-00911",
  VkImageCreateInfo: `
    imageCreateMaxMipLevels-02251 extent-00944 extent-00945 extent-00946 mipLevels-00947 arrayLayers-00948
    flags-00949 flags-08865 flags-08866 flags-00950 flags-09403 extent-02252 extent-02253 extent-02254
    imageType-00956 imageType-00957 mipLevels-00958 mipLevels-02255 arrayLayers-02256 imageType-00961 samples-02257
    samples-02258 flags-00969 flags-01924 tiling-04121 imageType-00970 imageType-00971 imageType-00972
    imageType-00973 imageType-00974 imageType-00975 imageType-00976 flags-00987 None-01925 flags-01890 None-01891
    physicalDeviceCount-01421 flags-02259`,
  vkCreateImage: "flags-00939",
  VkMemoryAllocateInfo: "allocationSize-07897",
  vkAllocateMemory: "pAllocateInfo-01713 pAllocateInfo-01714 maxMemoryAllocationCount-04101",
  VkBindBufferMemoryInfo: `
    buffer-07459 buffer-01030 memoryOffset-01031 memory-01035 None-10739 None-10741 pNext-01605`,
  VkBindImageMemoryInfo: `
    image-07460 image-01045 memoryOffset-01046 pNext-01615 pNext-01616 pNext-01617 pNext-01626 pNext-01627
    pNext-01628 pNext-01629 pNext-01632`,
  vkBindImageMemory2: "pBindInfos-04006",
  vkBindBufferMemory: "buffer-07459 buffer-01030 memoryOffset-01031 memory-01035 None-10739 None-10741",
  vkBindImageMemory: "image-07460 image-01045 memoryOffset-01046 memory-01047 None-10735 None-10737",
  vkMapMemory: "memory-00678 offset-00679 size-00680 size-00681 memory-00682 memory-00683",
  vkUnmapMemory: "memory-00689",
  vkFreeMemory: "memory-00677",
  vkDestroyBuffer: "buffer-00922",
  vkDestroyImage: "image-01000",
  VkSemaphoreTypeCreateInfo: "semaphoreType-03279",
  VkSemaphoreSignalInfo: "semaphore-03257 value-03258 value-03259 value-03260",
  VkSemaphoreWaitInfo: "pSemaphores-03256",
  vkGetSemaphoreCounterValue: "semaphore-03255",
  vkDestroySemaphore: "semaphore-05149",
  vkResetFences: "pFences-01123",
  vkDestroyFence: "fence-01120",
};

export const SPEC_IDS = Object.entries(ENDINGS).flatMap(([owner, endings]) =>
  endings
    .trim()
    .split(/\s+/)
    .map((ending) => `VUID-${owner}-${ending}`),
);
