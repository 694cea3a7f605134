// The values of VkFormat in Vulkan 1.0.

/** `VkFormat` */
export const VK_FORMAT_UNDEFINED = 0;
/** `VkFormat` */
export const VK_FORMAT_R4G4_UNORM_PACK8 = 1;
/** `VkFormat` */
export const VK_FORMAT_R4G4B4A4_UNORM_PACK16 = 2;
/** `VkFormat` */
export const VK_FORMAT_B4G4R4A4_UNORM_PACK16 = 3;
/** `VkFormat` */
export const VK_FORMAT_R5G6B5_UNORM_PACK16 = 4;
/** `VkFormat` */
export const VK_FORMAT_B5G6R5_UNORM_PACK16 = 5;
/** `VkFormat` */
export const VK_FORMAT_R5G5B5A1_UNORM_PACK16 = 6;
/** `VkFormat` */
export const VK_FORMAT_B5G5R5A1_UNORM_PACK16 = 7;
/** `VkFormat` */
export const VK_FORMAT_A1R5G5B5_UNORM_PACK16 = 8;
/** `VkFormat` */
export const VK_FORMAT_R8_UNORM = 9;
/** `VkFormat` */
export const VK_FORMAT_R8_SNORM = 10;
/** `VkFormat` */
export const VK_FORMAT_R8_USCALED = 11;
/** `VkFormat` */
export const VK_FORMAT_R8_SSCALED = 12;
/** `VkFormat` */
export const VK_FORMAT_R8_UINT = 13;
/** `VkFormat` */
export const VK_FORMAT_R8_SINT = 14;
/** `VkFormat` */
export const VK_FORMAT_R8_SRGB = 15;
/** `VkFormat` */
export const VK_FORMAT_R8G8_UNORM = 16;
/** `VkFormat` */
export const VK_FORMAT_R8G8_SNORM = 17;
/** `VkFormat` */
export const VK_FORMAT_R8G8_USCALED = 18;
/** `VkFormat` */
export const VK_FORMAT_R8G8_SSCALED = 19;
/** `VkFormat` */
export const VK_FORMAT_R8G8_UINT = 20;
/** `VkFormat` */
export const VK_FORMAT_R8G8_SINT = 21;
/** `VkFormat` */
export const VK_FORMAT_R8G8_SRGB = 22;
/** `VkFormat` */
export const VK_FORMAT_R8G8B8_UNORM = 23;
/** `VkFormat` */
export const VK_FORMAT_R8G8B8_SNORM = 24;
/** `VkFormat` */
export const VK_FORMAT_R8G8B8_USCALED = 25;
/** `VkFormat` */
export const VK_FORMAT_R8G8B8_SSCALED = 26;
/** `VkFormat` */
export const VK_FORMAT_R8G8B8_UINT = 27;
/** `VkFormat` */
export const VK_FORMAT_R8G8B8_SINT = 28;
/** `VkFormat` */
export const VK_FORMAT_R8G8B8_SRGB = 29;
/** `VkFormat` */
export const VK_FORMAT_B8G8R8_UNORM = 30;
/** `VkFormat` */
export const VK_FORMAT_B8G8R8_SNORM = 31;
/** `VkFormat` */
export const VK_FORMAT_B8G8R8_USCALED = 32;
/** `VkFormat` */
export const VK_FORMAT_B8G8R8_SSCALED = 33;
/** `VkFormat` */
export const VK_FORMAT_B8G8R8_UINT = 34;
/** `VkFormat` */
export const VK_FORMAT_B8G8R8_SINT = 35;
/** `VkFormat` */
export const VK_FORMAT_B8G8R8_SRGB = 36;
/** `VkFormat` */
export const VK_FORMAT_R8G8B8A8_UNORM = 37;
/** `VkFormat` */
export const VK_FORMAT_R8G8B8A8_SNORM = 38;
/** `VkFormat` */
export const VK_FORMAT_R8G8B8A8_USCALED = 39;
/** `VkFormat` */
export const VK_FORMAT_R8G8B8A8_SSCALED = 40;
/** `VkFormat` */
export const VK_FORMAT_R8G8B8A8_UINT = 41;
/** `VkFormat` */
export const VK_FORMAT_R8G8B8A8_SINT = 42;
/** `VkFormat` */
export const VK_FORMAT_R8G8B8A8_SRGB = 43;
/** `VkFormat` */
export const VK_FORMAT_B8G8R8A8_UNORM = 44;
/** `VkFormat` */
export const VK_FORMAT_B8G8R8A8_SNORM = 45;
/** `VkFormat` */
export const VK_FORMAT_B8G8R8A8_USCALED = 46;
/** `VkFormat` */
export const VK_FORMAT_B8G8R8A8_SSCALED = 47;
/** `VkFormat` */
export const VK_FORMAT_B8G8R8A8_UINT = 48;
/** `VkFormat` */
export const VK_FORMAT_B8G8R8A8_SINT = 49;
/** `VkFormat` */
export const VK_FORMAT_B8G8R8A8_SRGB = 50;
/** `VkFormat` */
export const VK_FORMAT_A8B8G8R8_UNORM_PACK32 = 51;
/** `VkFormat` */
export const VK_FORMAT_A8B8G8R8_SNORM_PACK32 = 52;
/** `VkFormat` */
export const VK_FORMAT_A8B8G8R8_USCALED_PACK32 = 53;
/** `VkFormat` */
export const VK_FORMAT_A8B8G8R8_SSCALED_PACK32 = 54;
/** `VkFormat` */
export const VK_FORMAT_A8B8G8R8_UINT_PACK32 = 55;
/** `VkFormat` */
export const VK_FORMAT_A8B8G8R8_SINT_PACK32 = 56;
/** `VkFormat` */
export const VK_FORMAT_A8B8G8R8_SRGB_PACK32 = 57;
/** `VkFormat` */
export const VK_FORMAT_A2R10G10B10_UNORM_PACK32 = 58;
/** `VkFormat` */
export const VK_FORMAT_A2R10G10B10_SNORM_PACK32 = 59;
/** `VkFormat` */
export const VK_FORMAT_A2R10G10B10_USCALED_PACK32 = 60;
/** `VkFormat` */
export const VK_FORMAT_A2R10G10B10_SSCALED_PACK32 = 61;
/** `VkFormat` */
export const VK_FORMAT_A2R10G10B10_UINT_PACK32 = 62;
/** `VkFormat` */
export const VK_FORMAT_A2R10G10B10_SINT_PACK32 = 63;
/** `VkFormat` */
export const VK_FORMAT_A2B10G10R10_UNORM_PACK32 = 64;
/** `VkFormat` */
export const VK_FORMAT_A2B10G10R10_SNORM_PACK32 = 65;
/** `VkFormat` */
export const VK_FORMAT_A2B10G10R10_USCALED_PACK32 = 66;
/** `VkFormat` */
export const VK_FORMAT_A2B10G10R10_SSCALED_PACK32 = 67;
/** `VkFormat` */
export const VK_FORMAT_A2B10G10R10_UINT_PACK32 = 68;
/** `VkFormat` */
export const VK_FORMAT_A2B10G10R10_SINT_PACK32 = 69;
/** `VkFormat` */
export const VK_FORMAT_R16_UNORM = 70;
/** `VkFormat` */
export const VK_FORMAT_R16_SNORM = 71;
/** `VkFormat` */
export const VK_FORMAT_R16_USCALED = 72;
/** `VkFormat` */
export const VK_FORMAT_R16_SSCALED = 73;
/** `VkFormat` */
export const VK_FORMAT_R16_UINT = 74;
/** `VkFormat` */
export const VK_FORMAT_R16_SINT = 75;
/** `VkFormat` */
export const VK_FORMAT_R16_SFLOAT = 76;
/** `VkFormat` */
export const VK_FORMAT_R16G16_UNORM = 77;
/** `VkFormat` */
export const VK_FORMAT_R16G16_SNORM = 78;
/** `VkFormat` */
export const VK_FORMAT_R16G16_USCALED = 79;
/** `VkFormat` */
export const VK_FORMAT_R16G16_SSCALED = 80;
/** `VkFormat` */
export const VK_FORMAT_R16G16_UINT = 81;
/** `VkFormat` */
export const VK_FORMAT_R16G16_SINT = 82;
/** `VkFormat` */
export const VK_FORMAT_R16G16_SFLOAT = 83;
/** `VkFormat` */
export const VK_FORMAT_R16G16B16_UNORM = 84;
/** `VkFormat` */
export const VK_FORMAT_R16G16B16_SNORM = 85;
/** `VkFormat` */
export const VK_FORMAT_R16G16B16_USCALED = 86;
/** `VkFormat` */
export const VK_FORMAT_R16G16B16_SSCALED = 87;
/** `VkFormat` */
export const VK_FORMAT_R16G16B16_UINT = 88;
/** `VkFormat` */
export const VK_FORMAT_R16G16B16_SINT = 89;
/** `VkFormat` */
export const VK_FORMAT_R16G16B16_SFLOAT = 90;
/** `VkFormat` */
export const VK_FORMAT_R16G16B16A16_UNORM = 91;
/** `VkFormat` */
export const VK_FORMAT_R16G16B16A16_SNORM = 92;
/** `VkFormat` */
export const VK_FORMAT_R16G16B16A16_USCALED = 93;
/** `VkFormat` */
export const VK_FORMAT_R16G16B16A16_SSCALED = 94;
/** `VkFormat` */
export const VK_FORMAT_R16G16B16A16_UINT = 95;
/** `VkFormat` */
export const VK_FORMAT_R16G16B16A16_SINT = 96;
/** `VkFormat` */
export const VK_FORMAT_R16G16B16A16_SFLOAT = 97;
/** `VkFormat` */
export const VK_FORMAT_R32_UINT = 98;
/** `VkFormat` */
export const VK_FORMAT_R32_SINT = 99;
/** `VkFormat` */
export const VK_FORMAT_R32_SFLOAT = 100;
/** `VkFormat` */
export const VK_FORMAT_R32G32_UINT = 101;
/** `VkFormat` */
export const VK_FORMAT_R32G32_SINT = 102;
/** `VkFormat` */
export const VK_FORMAT_R32G32_SFLOAT = 103;
/** `VkFormat` */
export const VK_FORMAT_R32G32B32_UINT = 104;
/** `VkFormat` */
export const VK_FORMAT_R32G32B32_SINT = 105;
/** `VkFormat` */
export const VK_FORMAT_R32G32B32_SFLOAT = 106;
/** `VkFormat` */
export const VK_FORMAT_R32G32B32A32_UINT = 107;
/** `VkFormat` */
export const VK_FORMAT_R32G32B32A32_SINT = 108;
/** `VkFormat` */
export const VK_FORMAT_R32G32B32A32_SFLOAT = 109;
/** `VkFormat` */
export const VK_FORMAT_R64_UINT = 110;
/** `VkFormat` */
export const VK_FORMAT_R64_SINT = 111;
/** `VkFormat` */
export const VK_FORMAT_R64_SFLOAT = 112;
/** `VkFormat` */
export const VK_FORMAT_R64G64_UINT = 113;
/** `VkFormat` */
export const VK_FORMAT_R64G64_SINT = 114;
/** `VkFormat` */
export const VK_FORMAT_R64G64_SFLOAT = 115;
/** `VkFormat` */
export const VK_FORMAT_R64G64B64_UINT = 116;
/** `VkFormat` */
export const VK_FORMAT_R64G64B64_SINT = 117;
/** `VkFormat` */
export const VK_FORMAT_R64G64B64_SFLOAT = 118;
/** `VkFormat` */
export const VK_FORMAT_R64G64B64A64_UINT = 119;
/** `VkFormat` */
export const VK_FORMAT_R64G64B64A64_SINT = 120;
/** `VkFormat` */
export const VK_FORMAT_R64G64B64A64_SFLOAT = 121;
/** `VkFormat` */
export const VK_FORMAT_B10G11R11_UFLOAT_PACK32 = 122;
/** `VkFormat` */
export const VK_FORMAT_E5B9G9R9_UFLOAT_PACK32 = 123;
/** `VkFormat` */
export const VK_FORMAT_D16_UNORM = 124;
/** `VkFormat` */
export const VK_FORMAT_X8_D24_UNORM_PACK32 = 125;
/** `VkFormat` */
export const VK_FORMAT_D32_SFLOAT = 126;
/** `VkFormat` */
export const VK_FORMAT_S8_UINT = 127;
/** `VkFormat` */
export const VK_FORMAT_D16_UNORM_S8_UINT = 128;
/** `VkFormat` */
export const VK_FORMAT_D24_UNORM_S8_UINT = 129;
/** `VkFormat` */
export const VK_FORMAT_D32_SFLOAT_S8_UINT = 130;
/** `VkFormat` */
export const VK_FORMAT_BC1_RGB_UNORM_BLOCK = 131;
/** `VkFormat` */
export const VK_FORMAT_BC1_RGB_SRGB_BLOCK = 132;
/** `VkFormat` */
export const VK_FORMAT_BC1_RGBA_UNORM_BLOCK = 133;
/** `VkFormat` */
export const VK_FORMAT_BC1_RGBA_SRGB_BLOCK = 134;
/** `VkFormat` */
export const VK_FORMAT_BC2_UNORM_BLOCK = 135;
/** `VkFormat` */
export const VK_FORMAT_BC2_SRGB_BLOCK = 136;
/** `VkFormat` */
export const VK_FORMAT_BC3_UNORM_BLOCK = 137;
/** `VkFormat` */
export const VK_FORMAT_BC3_SRGB_BLOCK = 138;
/** `VkFormat` */
export const VK_FORMAT_BC4_UNORM_BLOCK = 139;
/** `VkFormat` */
export const VK_FORMAT_BC4_SNORM_BLOCK = 140;
/** `VkFormat` */
export const VK_FORMAT_BC5_UNORM_BLOCK = 141;
/** `VkFormat` */
export const VK_FORMAT_BC5_SNORM_BLOCK = 142;
/** `VkFormat` */
export const VK_FORMAT_BC6H_UFLOAT_BLOCK = 143;
/** `VkFormat` */
export const VK_FORMAT_BC6H_SFLOAT_BLOCK = 144;
/** `VkFormat` */
export const VK_FORMAT_BC7_UNORM_BLOCK = 145;
/** `VkFormat` */
export const VK_FORMAT_BC7_SRGB_BLOCK = 146;
/** `VkFormat` */
export const VK_FORMAT_ETC2_R8G8B8_UNORM_BLOCK = 147;
/** `VkFormat` */
export const VK_FORMAT_ETC2_R8G8B8_SRGB_BLOCK = 148;
/** `VkFormat` */
export const VK_FORMAT_ETC2_R8G8B8A1_UNORM_BLOCK = 149;
/** `VkFormat` */
export const VK_FORMAT_ETC2_R8G8B8A1_SRGB_BLOCK = 150;
/** `VkFormat` */
export const VK_FORMAT_ETC2_R8G8B8A8_UNORM_BLOCK = 151;
/** `VkFormat` */
export const VK_FORMAT_ETC2_R8G8B8A8_SRGB_BLOCK = 152;
/** `VkFormat` */
export const VK_FORMAT_EAC_R11_UNORM_BLOCK = 153;
/** `VkFormat` */
export const VK_FORMAT_EAC_R11_SNORM_BLOCK = 154;
/** `VkFormat` */
export const VK_FORMAT_EAC_R11G11_UNORM_BLOCK = 155;
/** `VkFormat` */
export const VK_FORMAT_EAC_R11G11_SNORM_BLOCK = 156;
/** `VkFormat` */
export const VK_FORMAT_ASTC_4x4_UNORM_BLOCK = 157;
/** `VkFormat` */
export const VK_FORMAT_ASTC_4x4_SRGB_BLOCK = 158;
/** `VkFormat` */
export const VK_FORMAT_ASTC_5x4_UNORM_BLOCK = 159;
/** `VkFormat` */
export const VK_FORMAT_ASTC_5x4_SRGB_BLOCK = 160;
/** `VkFormat` */
export const VK_FORMAT_ASTC_5x5_UNORM_BLOCK = 161;
/** `VkFormat` */
export const VK_FORMAT_ASTC_5x5_SRGB_BLOCK = 162;
/** `VkFormat` */
export const VK_FORMAT_ASTC_6x5_UNORM_BLOCK = 163;
/** `VkFormat` */
export const VK_FORMAT_ASTC_6x5_SRGB_BLOCK = 164;
/** `VkFormat` */
export const VK_FORMAT_ASTC_6x6_UNORM_BLOCK = 165;
/** `VkFormat` */
export const VK_FORMAT_ASTC_6x6_SRGB_BLOCK = 166;
/** `VkFormat` */
export const VK_FORMAT_ASTC_8x5_UNORM_BLOCK = 167;
/** `VkFormat` */
export const VK_FORMAT_ASTC_8x5_SRGB_BLOCK = 168;
/** `VkFormat` */
export const VK_FORMAT_ASTC_8x6_UNORM_BLOCK = 169;
/** `VkFormat` */
export const VK_FORMAT_ASTC_8x6_SRGB_BLOCK = 170;
/** `VkFormat` */
export const VK_FORMAT_ASTC_8x8_UNORM_BLOCK = 171;
/** `VkFormat` */
export const VK_FORMAT_ASTC_8x8_SRGB_BLOCK = 172;
/** `VkFormat` */
export const VK_FORMAT_ASTC_10x5_UNORM_BLOCK = 173;
/** `VkFormat` */
export const VK_FORMAT_ASTC_10x5_SRGB_BLOCK = 174;
/** `VkFormat` */
export const VK_FORMAT_ASTC_10x6_UNORM_BLOCK = 175;
/** `VkFormat` */
export const VK_FORMAT_ASTC_10x6_SRGB_BLOCK = 176;
/** `VkFormat` */
export const VK_FORMAT_ASTC_10x8_UNORM_BLOCK = 177;
/** `VkFormat` */
export const VK_FORMAT_ASTC_10x8_SRGB_BLOCK = 178;
/** `VkFormat` */
export const VK_FORMAT_ASTC_10x10_UNORM_BLOCK = 179;
/** `VkFormat` */
export const VK_FORMAT_ASTC_10x10_SRGB_BLOCK = 180;
/** `VkFormat` */
export const VK_FORMAT_ASTC_12x10_UNORM_BLOCK = 181;
/** `VkFormat` */
export const VK_FORMAT_ASTC_12x10_SRGB_BLOCK = 182;
/** `VkFormat` */
export const VK_FORMAT_ASTC_12x12_UNORM_BLOCK = 183;
/** `VkFormat` */
export const VK_FORMAT_ASTC_12x12_SRGB_BLOCK = 184;
