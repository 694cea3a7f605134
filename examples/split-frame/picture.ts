// Draws the frame's four views into one PNG.
import sharp from "sharp";
import { FRAME, type SplitFrame } from "./render.js";

const MARGIN = 24;
const CAPTION_HEIGHT = 40;
const INSTANCE_COLORS = ["#2a9d8f", "#e9863a"];
const CAPTIONS = [
  "Which instance holds each block",
  "Composed on device 0 by a peer copy",
  "Instance 0 after drawing",
  "Instance 1 after drawing",
];

export function panelCorner(index: number): { left: number; top: number } {
  return {
    left: MARGIN + (index % 2) * (FRAME.width + MARGIN),
    top: CAPTION_HEIGHT + Math.floor(index / 2) * (FRAME.height + CAPTION_HEIGHT),
  };
}

export function drawPicture({ blocks, composed, instances }: SplitFrame): Promise<Buffer> {
  const [width, height] = [2 * FRAME.width + 3 * MARGIN, 2 * (FRAME.height + CAPTION_HEIGHT) + MARGIN];
  const panels = CAPTIONS.map((caption, index) => {
    const { left, top } = panelCorner(index);
    return `<text x="${left}" y="${top - 10}">${caption}</text>
      <rect x="${left}" y="${top}" width="${FRAME.width}" height="${FRAME.height}" fill="#ddd"/>`;
  });
  const map = panelCorner(0);
  const cells = blocks.map(
    (block) => `<g transform="translate(${map.left + block.x} ${map.top + block.y})">
      <rect width="${block.width}" height="${block.height}" fill="${INSTANCE_COLORS[block.instance]}" stroke="white" stroke-width="2"/>
      <text x="${block.width / 2}" y="${block.height / 2 + 8}" text-anchor="middle">${block.instance}</text></g>`,
  );
  const svg = `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" font-family="sans-serif" font-size="22">
    <rect width="100%" height="100%" fill="white"/>${panels.join("")}${cells.join("")}</svg>`;
  // Bytes that were never written have an alpha of 0, so the grey shows through them.
  const frames = [composed, ...instances].map((texels, index) => ({
    input: Buffer.from(texels),
    raw: { ...FRAME, channels: 4 as const },
    ...panelCorner(index + 1),
  }));
  return sharp(Buffer.from(svg)).composite(frames).png().toBuffer();
}
