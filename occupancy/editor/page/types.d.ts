// What the server sends (view.py, problems.py, jobs.py), and what the page's parts hand each other.

export type Point = [number, number];
export type Path = (string | number)[];
export type Kind = "rooms" | "doors" | "people" | "protocols";
export type Selection = { kind: Kind; name: string };
export type Child = Node | string | false | null | undefined | 0 | Child[];
export type Change = { path: Path; text?: string; value?: unknown };

export interface Room {
  name: string;
  label: string;
  level: number;
  outline: Point[];
  is_drawn: boolean;
  spot: Point;
  area: number | null;
}

export interface Door {
  name: string;
  between: [string, string];
  levels: number[];
  at: Point;
  has_place: boolean;
  angle: number; // from its first place to its second
  is_outer: boolean;
  is_inferred: boolean;
  mark: "public" | "staff" | "emergency";
}

export interface Picture {
  name: string;
  size: Point;
  at: Point;
  scale: number;
  has_scale: boolean;
}

export interface About {
  message: string;
  rooms: string[];
  doors: string[];
}

export interface Problem extends About {
  fix: string;
  is_error: boolean;
  path: Path;
}

export interface Work {
  file: string;
  layout_file: string;
  fingerprint: string;
  data: any; // the scenario as written, with its layout inside
  groups: string[];
  protocols: string[];
  rooms: Room[];
  doors: Door[];
  day: {
    kind: string | null;
    people: number | null;
    taken_for: string;
    total: number;
    follows: boolean;
  } | null;
  doubts: (About & { checked: boolean })[];
  notes: string[];
  level_names: Record<string, string>;
  pictures: Record<string, Picture>;
}

export interface Desk {
  revision: number;
  work: Work | null;
  is_unsaved: boolean;
  can_undo: boolean;
  can_redo: boolean;
  trouble: string;
  select?: Selection;
  said?: string;
  changed_on_disk?: string[];
}

export interface Choices {
  folder: string;
  bundled: [string, string][];
  files: string[];
  unsaved: string[];
  kinds: string[];
  most_bytes: number;
  first_plan: string | null;
}

export type Leg = { door?: string; room?: string; stop?: number };
export type Air = {
  outdoor: number | null;
  cleaned: number | null;
  varies: boolean;
  assumed: boolean;
  zones: number;
};

export interface Check {
  revision: number;
  is_whole: boolean; // no option is still to be checked
  problems: Problem[];
  air?: Record<string, Air>;
  rates?: Record<string, [string, number][]>;
  routes?: Record<string, Record<string, Leg[]>>;
}

export interface Summary {
  verdict: string[];
  warnings: string[];
  tables: { title: string; header: string[]; rows: string[][] }[];
}

export interface Option {
  name: string;
  words: string;
  finding: string;
  result: string;
  interval: string;
  bar: number;
  costs: string;
  is_too_dear: boolean;
  is_recommended: boolean;
}

export interface Brief {
  lead: string;
  reasons: string;
  options: Option[];
  note: string;
  assumed: string[];
  warnings: string[];
  stamp: string;
}

export interface Job<Answer = unknown> {
  number: number;
  file: string;
  fingerprint: string;
  stage: "waiting" | "working" | "reporting" | "done" | "failed" | "cancelled";
  progress: [number, number] | null;
  answer: Answer | null;
  problem: Problem | null;
  files: string[];
}

/** What a step wants of the plan. */
export interface Scene {
  hint?: string;
  tools?: Child;
  legend?: Child;
  protocol?: string; // whose door states are shown
  marked?: { rooms: string[]; doors: string[] };
  route?: Leg[];
  look?: (room: Room) => { shade: string; caption: string; hatched: boolean };
  onRoom?: (room: Room) => void;
  onDoor?: (door: Door) => void;
}

/** A way of using the pointer on the plan. `grab` answers whether it takes the drag. */
export interface Tool {
  click?: (at: Point, event: PointerEvent) => void;
  hover?: (at: Point, event: PointerEvent) => void;
  grab?: (at: Point, event: PointerEvent) => boolean;
  drag?: (at: Point, event: PointerEvent) => void;
  drop?: (at: Point, event: PointerEvent) => void;
  key?: (key: string) => boolean;
}

export interface State {
  desk: Desk;
  choices: Choices | null;
  check: Check | null;
  jobs: { run?: Job<Brief>; search?: Job<{ summary: Summary; protocol: object | null }> };
  step: "start" | "plan" | "people" | "air" | "options" | "results";
  level: number;
  tool: string;
  selected: Selection | null; // a room or a door
  group: string;
  protocol: string;
  picking: "entrances" | "exits" | number | null; // a number is a stop
  doubt: number | null;
  ruler: Point[] | null;
  co2: { room: string; file: File; summary?: Summary; value?: unknown; problem?: Problem } | null;
  reimport: (() => void) | null;
  notice: { text: string; is_error: boolean } | null;
  busy: string;
  dialog: (() => Child) | null;
}
