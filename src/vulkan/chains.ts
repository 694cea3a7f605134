// Every struct that we take with an sType, and all that the Vulkan registry allows in its pNext chain.
import * as vk from "./constants.js";

export interface ChainRules {
  readonly sType: number;
  /** Chained structs that are read, or that cannot change an answer. */
  readonly accepted?: readonly number[];
  /** Chained structs that ask for what is not modelled. One whose named member is zero or null asks for nothing. */
  readonly unsupported?: Readonly<Record<number, string | null>>;
}

/** The values of `VkStructureType` that users get no constant for, by the names of their structs. */
export const enum StructureType {
  VideoProfileListInfoKHR = 1000023013,
  DedicatedAllocationImageCreateInfoNV = 1000026000,
  DedicatedAllocationBufferCreateInfoNV = 1000026001,
  DedicatedAllocationMemoryAllocateInfoNV = 1000026002,
  ExternalMemoryImageCreateInfoNV = 1000056000,
  ExportMemoryAllocateInfoNV = 1000056001,
  ImportMemoryWin32HandleInfoNV = 1000057000,
  ExportMemoryWin32HandleInfoNV = 1000057001,
  Win32KeyedMutexAcquireReleaseInfoNV = 1000058000,
  ImageSwapchainCreateInfoKHR = 1000060008,
  BindImageMemorySwapchainInfoKHR = 1000060009,
  PhysicalDeviceExternalImageFormatInfo = 1000071000,
  ImportMemoryWin32HandleInfoKHR = 1000073000,
  ExportMemoryWin32HandleInfoKHR = 1000073001,
  ImportMemoryFdInfoKHR = 1000074000,
  Win32KeyedMutexAcquireReleaseInfoKHR = 1000075000,
  ExportSemaphoreWin32HandleInfoKHR = 1000078001,
  D3D12FenceSubmitInfoKHR = 1000078002,
  ExportFenceWin32HandleInfoKHR = 1000114001,
  PerformanceQuerySubmitInfoKHR = 1000116003,
  ImportAndroidHardwareBufferInfoANDROID = 1000129003,
  ExternalFormatANDROID = 1000129005,
  OpaqueCaptureDataCreateInfoEXT = 1000135007,
  ProtectedSubmitInfo = 1000145000,
  BindImagePlaneMemoryInfo = 1000156002,
  ImagePlaneMemoryRequirementsInfo = 1000156003,
  PhysicalDeviceImageDrmFormatModifierInfoEXT = 1000158002,
  ImageDrmFormatModifierListCreateInfoEXT = 1000158003,
  ImageDrmFormatModifierExplicitCreateInfoEXT = 1000158004,
  PhysicalDeviceImageViewImageFormatInfoEXT = 1000170000,
  BufferDeviceAddressCreateInfoEXT = 1000244002,
  QueryLowLatencySupportNV = 1000310000,
  ExportMetalObjectCreateInfoEXT = 1000311000,
  ImportMetalBufferInfoEXT = 1000311005,
  ImportMetalTextureInfoEXT = 1000311007,
  ImportMetalIOSurfaceInfoEXT = 1000311009,
  ImportMetalSharedEventInfoEXT = 1000311011,
  OpaqueCaptureDescriptorDataCreateInfoEXT = 1000316010,
  ImageCompressionControlEXT = 1000338001,
  ImportMemoryZirconHandleInfoFUCHSIA = 1000364000,
  ImportMemoryBufferCollectionFUCHSIA = 1000366001,
  BufferCollectionImageCreateInfoFUCHSIA = 1000366002,
  BufferCollectionBufferCreateInfoFUCHSIA = 1000366005,
  FrameBoundaryEXT = 1000375001,
  ImportNativeBufferInfoOHOS = 1000452003,
  ExternalFormatOHOS = 1000452005,
  MemoryDedicatedAllocateInfoTensorARM = 1000460014,
  FrameBoundaryTensorsARM = 1000460023,
  OpticalFlowImageFormatInfoNV = 1000464002,
  AmigoProfilingSubmitInfoSEC = 1000485001,
  LatencySubmissionPresentIdNV = 1000505005,
  ImportScreenBufferInfoQNX = 1000529002,
  ExternalFormatQNX = 1000529003,
  ImageAlignmentControlCreateInfoMESA = 1000575002,
  ImportMemoryMetalHandleInfoEXT = 1000602000,
  DataGraphOpticalFlowImageFormatInfoARM = 1000631003,
  ThrottleHintSubmitInfoSEC = 1000674001,
}

/** The keys are the names in the structs' implicit ids. It is a function so that an import does no work. */
export function chainRules() {
  const ofEveryBatch = [
    vk.VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO,
    StructureType.FrameBoundaryEXT,
    StructureType.FrameBoundaryTensorsARM,
  ];
  const ofImagesAndTheirQuery = [
    vk.VK_STRUCTURE_TYPE_IMAGE_FORMAT_LIST_CREATE_INFO,
    vk.VK_STRUCTURE_TYPE_IMAGE_STENCIL_USAGE_CREATE_INFO,
    vk.VK_STRUCTURE_TYPE_IMAGE_CREATE_FLAGS_2_CREATE_INFO_KHR,
    vk.VK_STRUCTURE_TYPE_IMAGE_USAGE_FLAGS_2_CREATE_INFO_KHR,
    vk.VK_STRUCTURE_TYPE_IMAGE_STENCIL_USAGE_2_CREATE_INFO_KHR,
    StructureType.VideoProfileListInfoKHR,
    StructureType.ImageCompressionControlEXT,
    StructureType.OpticalFlowImageFormatInfoNV,
    StructureType.DataGraphOpticalFlowImageFormatInfoARM,
  ];
  return {
    VkMemoryAllocateInfo: {
      sType: vk.VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO,
      accepted: [
        vk.VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO,
        vk.VK_STRUCTURE_TYPE_IMPORT_MEMORY_HOST_POINTER_INFO_EXT,
        vk.VK_STRUCTURE_TYPE_MEMORY_DEDICATED_ALLOCATE_INFO,
        vk.VK_STRUCTURE_TYPE_MEMORY_PRIORITY_ALLOCATE_INFO_EXT,
        vk.VK_STRUCTURE_TYPE_MEMORY_OPAQUE_CAPTURE_ADDRESS_ALLOCATE_INFO,
        vk.VK_STRUCTURE_TYPE_EXPORT_MEMORY_ALLOCATE_INFO,
        StructureType.ExportMemoryAllocateInfoNV,
        StructureType.ExportMemoryWin32HandleInfoKHR,
        StructureType.ExportMemoryWin32HandleInfoNV,
        StructureType.ExportMetalObjectCreateInfoEXT,
        // It binds only a resource that asked for it, which is refused when it is created.
        StructureType.DedicatedAllocationMemoryAllocateInfoNV,
      ],
      unsupported: {
        [StructureType.ImportMemoryFdInfoKHR]: "handleType",
        [StructureType.ImportMemoryWin32HandleInfoKHR]: "handleType",
        [StructureType.ImportMemoryWin32HandleInfoNV]: "handleType",
        [StructureType.ImportMemoryZirconHandleInfoFUCHSIA]: "handleType",
        [StructureType.ImportMemoryMetalHandleInfoEXT]: "handleType",
        [StructureType.ImportAndroidHardwareBufferInfoANDROID]: "buffer",
        [StructureType.ImportNativeBufferInfoOHOS]: "buffer",
        [StructureType.ImportScreenBufferInfoQNX]: "buffer",
        [StructureType.ImportMemoryBufferCollectionFUCHSIA]: null,
        [StructureType.ImportMetalBufferInfoEXT]: null,
        [StructureType.MemoryDedicatedAllocateInfoTensorARM]: "tensor",
      },
    },
    VkBindSparseInfo: {
      sType: vk.VK_STRUCTURE_TYPE_BIND_SPARSE_INFO,
      accepted: [vk.VK_STRUCTURE_TYPE_DEVICE_GROUP_BIND_SPARSE_INFO, ...ofEveryBatch],
    },
    VkSubmitInfo: {
      sType: vk.VK_STRUCTURE_TYPE_SUBMIT_INFO,
      accepted: [
        ...ofEveryBatch,
        vk.VK_STRUCTURE_TYPE_DEVICE_GROUP_SUBMIT_INFO,
        StructureType.PerformanceQuerySubmitInfoKHR,
        StructureType.AmigoProfilingSubmitInfoSEC,
        StructureType.LatencySubmissionPresentIdNV,
        StructureType.ThrottleHintSubmitInfoSEC,
        // These three act only on imported objects, which are refused when they are created.
        StructureType.D3D12FenceSubmitInfoKHR,
        StructureType.Win32KeyedMutexAcquireReleaseInfoKHR,
        StructureType.Win32KeyedMutexAcquireReleaseInfoNV,
      ],
      unsupported: { [StructureType.ProtectedSubmitInfo]: "protectedSubmit" },
    },
    VkBindBufferMemoryInfo: {
      sType: vk.VK_STRUCTURE_TYPE_BIND_BUFFER_MEMORY_INFO,
      accepted: [vk.VK_STRUCTURE_TYPE_BIND_BUFFER_MEMORY_DEVICE_GROUP_INFO, vk.VK_STRUCTURE_TYPE_BIND_MEMORY_STATUS],
    },
    VkBindImageMemoryInfo: {
      sType: vk.VK_STRUCTURE_TYPE_BIND_IMAGE_MEMORY_INFO,
      accepted: [vk.VK_STRUCTURE_TYPE_BIND_IMAGE_MEMORY_DEVICE_GROUP_INFO, vk.VK_STRUCTURE_TYPE_BIND_MEMORY_STATUS],
      unsupported: {
        [StructureType.BindImageMemorySwapchainInfoKHR]: null,
        [StructureType.BindImagePlaneMemoryInfo]: null,
      },
    },
    VkSemaphoreCreateInfo: {
      sType: vk.VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO,
      accepted: [
        vk.VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO,
        vk.VK_STRUCTURE_TYPE_EXPORT_SEMAPHORE_CREATE_INFO,
        StructureType.ExportSemaphoreWin32HandleInfoKHR,
        StructureType.ExportMetalObjectCreateInfoEXT,
        StructureType.QueryLowLatencySupportNV,
      ],
      unsupported: { [StructureType.ImportMetalSharedEventInfoEXT]: null },
    },
    VkFenceCreateInfo: {
      sType: vk.VK_STRUCTURE_TYPE_FENCE_CREATE_INFO,
      accepted: [vk.VK_STRUCTURE_TYPE_EXPORT_FENCE_CREATE_INFO, StructureType.ExportFenceWin32HandleInfoKHR],
    },
    VkBufferCreateInfo: {
      sType: vk.VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
      accepted: [
        vk.VK_STRUCTURE_TYPE_BUFFER_USAGE_FLAGS_2_CREATE_INFO,
        vk.VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_BUFFER_CREATE_INFO,
        vk.VK_STRUCTURE_TYPE_BUFFER_OPAQUE_CAPTURE_ADDRESS_CREATE_INFO,
        StructureType.BufferDeviceAddressCreateInfoEXT,
        StructureType.OpaqueCaptureDescriptorDataCreateInfoEXT,
        StructureType.VideoProfileListInfoKHR,
      ],
      unsupported: {
        [StructureType.DedicatedAllocationBufferCreateInfoNV]: "dedicatedAllocation",
        [StructureType.BufferCollectionBufferCreateInfoFUCHSIA]: null,
      },
    },
    VkImageCreateInfo: {
      sType: vk.VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
      accepted: [
        ...ofImagesAndTheirQuery,
        vk.VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_IMAGE_CREATE_INFO,
        StructureType.ExternalMemoryImageCreateInfoNV,
        StructureType.ExportMetalObjectCreateInfoEXT,
        StructureType.OpaqueCaptureDataCreateInfoEXT,
        StructureType.OpaqueCaptureDescriptorDataCreateInfoEXT,
        StructureType.ImageAlignmentControlCreateInfoMESA,
      ],
      unsupported: {
        [StructureType.DedicatedAllocationImageCreateInfoNV]: "dedicatedAllocation",
        [StructureType.ImageSwapchainCreateInfoKHR]: "swapchain",
        [StructureType.ExternalFormatANDROID]: "externalFormat",
        [StructureType.ExternalFormatOHOS]: "externalFormat",
        [StructureType.ExternalFormatQNX]: "externalFormat",
        [StructureType.ImageDrmFormatModifierListCreateInfoEXT]: null,
        [StructureType.ImageDrmFormatModifierExplicitCreateInfoEXT]: null,
        [StructureType.BufferCollectionImageCreateInfoFUCHSIA]: null,
        [StructureType.ImportMetalTextureInfoEXT]: null,
        [StructureType.ImportMetalIOSurfaceInfoEXT]: null,
      },
    },
    VkPhysicalDeviceImageFormatInfo2: {
      sType: vk.VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_IMAGE_FORMAT_INFO_2,
      accepted: [
        ...ofImagesAndTheirQuery,
        StructureType.PhysicalDeviceExternalImageFormatInfo,
        StructureType.PhysicalDeviceImageViewImageFormatInfoEXT,
        StructureType.PhysicalDeviceImageDrmFormatModifierInfoEXT,
      ],
    },
    VkPhysicalDeviceSparseImageFormatInfo2: {
      sType: vk.VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SPARSE_IMAGE_FORMAT_INFO_2,
      accepted: [vk.VK_STRUCTURE_TYPE_IMAGE_USAGE_FLAGS_2_CREATE_INFO_KHR],
    },
    VkImageMemoryRequirementsInfo2: {
      sType: vk.VK_STRUCTURE_TYPE_IMAGE_MEMORY_REQUIREMENTS_INFO_2,
      unsupported: { [StructureType.ImagePlaneMemoryRequirementsInfo]: null },
    },
    VkSemaphoreWaitInfo: { sType: vk.VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO },
    VkSemaphoreSignalInfo: { sType: vk.VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO },
    VkBufferMemoryRequirementsInfo2: { sType: vk.VK_STRUCTURE_TYPE_BUFFER_MEMORY_REQUIREMENTS_INFO_2 },
    VkImageSparseMemoryRequirementsInfo2: { sType: vk.VK_STRUCTURE_TYPE_IMAGE_SPARSE_MEMORY_REQUIREMENTS_INFO_2 },
    VkDeviceBufferMemoryRequirements: { sType: vk.VK_STRUCTURE_TYPE_DEVICE_BUFFER_MEMORY_REQUIREMENTS },
    VkDeviceImageMemoryRequirements: { sType: vk.VK_STRUCTURE_TYPE_DEVICE_IMAGE_MEMORY_REQUIREMENTS },
  } satisfies Record<string, ChainRules>;
}

export type StructName = keyof ReturnType<typeof chainRules>;
