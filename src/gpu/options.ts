/** How an atlas stores its tiles. */
export interface AtlasOptions {
  /**
   * Whether the tiles hold sRGB colours, which sampling then turns into linear light, as lighting needs.
   * By default the stored values are sampled as they are.
   */
  srgb?: boolean;
}
