// A lit globe with a texture too large for any GPU, through an adapter that uses only PlayCanvas's public API.
import { TileCache } from "miptail/streaming";
import { graphPaper } from "../engines/graph-paper.js";
import { streamDiffuseMap, type Tile } from "./adapter.js";
import { app, eye, globeMaterial } from "./stage.js";

export const cache = new TileCache<Tile>({ slotCount: 400 });
streamDiffuseMap(app, eye, globeMaterial, cache, graphPaper(cache));
app.start();
