// Each kind of lookup, in the half-resident buffer and in a real process's address space.
import { type Device, type Resource, VK_WHOLE_SIZE } from "miptail";
import { loadCTable } from "../rivals/c-table.js";
import { CheckedTable } from "../rivals/checked-table.js";
import { FlatTable } from "../rivals/flat-table.js";
import { MapTable } from "../rivals/map-table.js";
import { RangeMap } from "../rivals/range-map.js";
import {
  defineRow,
  type EngineName,
  type Host,
  NO_WORSE,
  type Row,
  type Target,
  type Trial,
  withRelease,
} from "../row.js";
import { type Binds, bindAll, bufferScene, halfResident, randomOffsets, Size, type Translator } from "../scene.js";
import { type SpaceInputs, spaceInMiptail, spaceInputs, spaceInRangeMap } from "./address-space.js";
import {
  bulkLookups,
  bulkLookupsInLoop,
  guestLookups,
  LOOKUPS_PER_RUN,
  lookupTrial,
  OFFSET_SETS,
  type OffsetSets,
  residencyLookups,
  singleLookups,
  Tag,
  taggedLookups,
} from "./lookup-trials.js";

const KINDS = ["translate", "is-resident", "translate-if", "wasm-import", "translate-many"] as const;
type Kind = (typeof KINDS)[number];

interface Subject {
  readonly device: Device;
  readonly resource: Resource;
}

interface Lookup {
  readonly title: string;
  readonly how: string;
  trial(subject: Subject, offsetSets: OffsetSets, host: Host): Trial | Promise<Trial>;
}

const LOOKUPS: Readonly<Record<Kind, Lookup>> = {
  translate: {
    title: "One translate",
    how: "the addresses are summed",
    trial: ({ resource }, offsetSets) => singleLookups(resource, offsetSets),
  },
  "is-resident": {
    title: "One isResident",
    how: "the resident ones are counted",
    trial: ({ resource }, offsetSets) => residencyLookups(resource, offsetSets),
  },
  "translate-if": {
    title: "One translateIf",
    how: "every resident block has a tag",
    trial({ resource }, offsetSets) {
      resource.setTag(0, VK_WHOLE_SIZE, Tag.Value);
      return taggedLookups(resource, offsetSets);
    },
  },
  "wasm-import": {
    title: "One translate from wasm",
    how: "a loop in another module calls wasmImports.translate",
    trial: ({ device, resource }, offsetSets, host) => guestLookups(device, resource, offsetSets, host),
  },
  "translate-many": {
    title: "translateMany",
    how: "one call fills a Float64Array, and rivals use a loop",
    trial: ({ resource }, offsetSets) => bulkLookups(resource, offsetSets),
  },
};

interface Place<Inputs> extends Pick<Row<Inputs>, "workload" | "inputs"> {
  readonly idPrefix: string;
  readonly titleSuffix: string;
  readonly meanEntries: Partial<Record<Kind, string>>;
  readonly rivals: Partial<Record<Kind, Row<Inputs>["contestants"]>>;
  subject(inputs: Inputs, engine: EngineName): Subject;
}

function targetsOf(kind: Kind, hasCheckedTable: boolean): Target[] {
  const isBulk = kind === "translate-many";
  const checked: Target = isBulk
    ? { against: "checked", of: "js", atLeast: 0.6 }
    : { against: "checked", atLeast: 0.85 };
  return [isBulk ? NO_WORSE : { against: "release", atLeast: 1.5 }, ...(hasCheckedTable ? [checked] : [])];
}

function rowsIn<Inputs extends { readonly offsetSets: OffsetSets }>(place: Place<Inputs>): Row[] {
  return KINDS.map((kind) =>
    defineRow<Inputs>({
      id: place.idPrefix + kind,
      title: LOOKUPS[kind].title + place.titleSuffix,
      workload: `${place.workload}; ${LOOKUPS[kind].how}`,
      operation: "lookup",
      operationsPerRun: LOOKUPS_PER_RUN,
      lapRuns: OFFSET_SETS,
      meanEntry: place.meanEntries[kind],
      targets: targetsOf(kind, place.rivals[kind]?.checked !== undefined),
      inputs: place.inputs,
      contestants: {
        ...withRelease<Inputs>((inputs, engine, host) =>
          LOOKUPS[kind].trial(place.subject(inputs, engine), inputs.offsetSets, host),
        ),
        ...place.rivals[kind],
      },
    }),
  );
}

interface BufferInputs {
  readonly scene: Binds;
  readonly offsetSets: OffsetSets;
}

function tableRivals(look: (table: Translator, offsetSets: OffsetSets) => Trial): Row<BufferInputs>["contestants"] {
  return {
    checked: ({ scene, offsetSets }) => look(bindAll(new CheckedTable(), scene), offsetSets),
    flat: ({ scene, offsetSets }) => look(bindAll(new FlatTable(), scene), offsetSets),
    map: ({ scene, offsetSets }) => look(bindAll(new MapTable(), scene), offsetSets),
    ranges: ({ scene, offsetSets }) => look(bindAll(new RangeMap(Size.BlockBytes), scene), offsetSets),
  };
}

export const LOOKUP_ROWS: readonly Row[] = rowsIn<BufferInputs>({
  idPrefix: "",
  titleSuffix: "",
  workload: "65,536 random byte offsets",
  meanEntries: { translate: "translate", "translate-many": "translateMany" },
  inputs: () => ({
    scene: halfResident(),
    offsetSets: Array.from({ length: OFFSET_SETS }, (_, index) => randomOffsets(LOOKUPS_PER_RUN, 10 + index)),
  }),
  subject: ({ scene }, engine) => bufferScene(engine, scene),
  rivals: {
    translate: {
      ...tableRivals(singleLookups),
      async c({ scene, offsetSets }, host) {
        const table = await loadCTable(host, scene);
        return lookupTrial(offsetSets, table.sumAddresses, table.translate);
      },
    },
    "is-resident": {
      checked: ({ scene, offsetSets }) => residencyLookups(bindAll(new CheckedTable(), scene), offsetSets),
    },
    "translate-if": {
      checked({ scene, offsetSets }) {
        const table = bindAll(new CheckedTable(), scene);
        table.setAllTags(Tag.Value);
        return taggedLookups(table, offsetSets);
      },
    },
    "translate-many": {
      ...tableRivals(bulkLookupsInLoop),
      c: async ({ scene, offsetSets }, host) => bulkLookups(await loadCTable(host, scene), offsetSets),
    },
  },
});

export const HUGE_LOOKUP_ROWS: readonly Row[] = rowsIn<SpaceInputs>({
  idPrefix: "huge-",
  titleSuffix: " in 2^47 bytes",
  workload: "65,536 offsets in the trace's address space at its fullest, half in mapped pages and half anywhere",
  meanEntries: {},
  inputs: spaceInputs,
  subject: spaceInMiptail,
  rivals: {
    translate: { ranges: (inputs) => singleLookups(spaceInRangeMap(inputs), inputs.offsetSets) },
    "translate-many": { ranges: (inputs) => bulkLookupsInLoop(spaceInRangeMap(inputs), inputs.offsetSets) },
  },
});
