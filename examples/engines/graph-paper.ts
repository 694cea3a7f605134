// A texture too large for any GPU, drawn a tile at a time: coloured squares, each ruled into finer and finer cells.
import type { TileLayout, TileSource } from "miptail/streaming";

const WIDTH = 262_144;
const HEIGHT = 131_072;
const SQUARE_SIDE = 16_384;
const CELL_SIDES = [256, 2048, SQUARE_SIDE];

export function graphPaper({ tileSize, border }: TileLayout): TileSource<ImageData> {
  const side = tileSize + 2 * border;
  const canvas = new OffscreenCanvas(side, side);
  const pen = canvas.getContext("2d", { willReadFrequently: true }) as OffscreenCanvasRenderingContext2D;
  pen.textAlign = "center";

  function loadTile(level: number, x: number, y: number): ImageData {
    const scale = 2 ** level;
    const [left, top] = [x * tileSize - border, y * tileSize - border];

    /** Gives `draw` each cell that touches the tile, with the origin at the cell's corner and 100 units to its side. */
    function eachCell(cellSide: number, draw: (column: number, row: number) => void): void {
      const pixels = cellSide / scale;
      if (pixels < 4) return;
      for (let row = Math.floor(top / pixels); row * pixels < top + side; row++) {
        for (let column = Math.floor(left / pixels); column * pixels < left + side; column++) {
          pen.setTransform(pixels / 100, 0, 0, pixels / 100, column * pixels - left, row * pixels - top);
          draw(column, row);
        }
      }
    }

    eachCell(SQUARE_SIDE, (column, row) => {
      pen.fillStyle = `hsl(${column * 22.5 + row * 40} 65% ${(column + row) % 2 ? 72 : 58}%)`;
      pen.fillRect(0, 0, 100, 100);
    });
    pen.font = "20px sans-serif";
    for (const cellSide of CELL_SIDES) {
      pen.fillStyle = `rgb(10 20 50 / ${cellSide === SQUARE_SIDE ? 0.7 : 0.4})`;
      eachCell(cellSide, (column, row) => {
        pen.fillRect(0, 0, 100, 2);
        pen.fillRect(0, 2, 2, 98);
        if (cellSide / scale >= 32) pen.fillText(`${column}, ${row}`, 50, 57);
      });
    }
    return pen.getImageData(0, 0, side, side);
  }

  return { width: WIDTH, height: HEIGHT, loadTile };
}
