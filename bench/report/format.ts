// Figures as text.
import type { Row } from "../row.js";

function threeDigits(value: number): string {
  return value >= 99.95 ? Math.round(value).toLocaleString("en") : value.toFixed(value >= 9.995 ? 1 : 2);
}

export function formatTime(nanoseconds: number): string {
  if (nanoseconds < 999.5) return `${threeDigits(nanoseconds)} ns`;
  return nanoseconds < 999.5e3 ? `${threeDigits(nanoseconds / 1e3)} µs` : `${threeDigits(nanoseconds / 1e6)} ms`;
}

export function formatFigure(row: Row, value: number): string {
  return row.measure === "garbage" ? `${threeDigits(value)} B` : formatTime(value);
}

export function formatRatio(ratio: number): string {
  return `${ratio < 0.1 ? ratio.toPrecision(2) : threeDigits(ratio)}×`;
}

export function formatMemory(bytes: number): string {
  return `${(Math.max(bytes, 0) / 2 ** 20).toFixed(1)} MiB`;
}

export function formatSpread(fraction: number): string {
  return `±${(100 * fraction).toFixed(0)}%`;
}
