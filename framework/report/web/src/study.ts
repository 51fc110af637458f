// The data that report/page and each method give the page. A number that is not known is null.

export type Maybe = number | null;
export type Interval = [number, number];
/** The 5th, 25th, 50th, 75th and 95th percentiles. */
export type Spread = [number, number, number, number, number];

export interface Quantity {
  name: string;
  unit: string;
}

export interface Input extends Quantity {
  meaning: string;
  lower: number;
  upper: number;
  log: boolean;
  integer: boolean;
  /** The only values that it takes, if they are listed. They divide the axis equally. */
  values?: number[];
  /** The words that those values stand for. */
  labels?: string[];
}

/** With dates, its times are days from 1970-01-01. */
export interface SeriesHeading extends Quantity {
  dated: boolean;
}

export interface Target {
  name: string;
  value: number;
  sd: number;
  side: "both" | "at_least" | "at_most";
  /** The sds on each side, if its error is asymmetric. */
  sd_below?: number;
  sd_above?: number;
  likelihood?: string;
}

/** Two layers of cells over the inputs x and y, row by row from the lowest. */
export interface PairMap {
  x: number;
  y: number;
  columns: number;
  rows: number;
  layers: Maybe[][];
}

export interface Maps {
  /** The mapped inputs, with the most important first. */
  inputs: number[];
  pairs: PairMap[];
}

export interface Wave {
  wave: number;
  total_runs: number;
  volume: number;
  share_matching: number;
  forecast_match_rate: number;
  emulator: string;
  outputs_emulated: number;
  /** Every fifth percentile. */
  run_implausibility: Maybe[];
  outputs: Record<string, { used: boolean; reason: string; validation?: WaveDiagnostics }>;
}

export interface WaveDiagnostics {
  points: number;
  coverage: number;
  standardised_rms: Maybe;
  sd_widened_by: Maybe;
  mahalanobis?: Maybe;
}

/** The emulator along one input. `inside` tells where the region is. */
export interface EmulatorLine {
  values: number[];
  held_at: number;
  inside: boolean[];
  targets: Record<"mean" | "sd" | "noise_sd" | "implausibility", Maybe[]>[];
}

/** By input. An input that has no effect has no length scale. */
export interface Ranking {
  linear_coefficients: Record<string, Maybe>;
  length_scales?: Record<string, Maybe>;
}

export interface Round {
  round: number;
  runs: number;
  runs_fitted?: number;
  runs_within?: number;
  fold_shift?: number;
  emulation?: { uncertainty: number };
  weights?: Record<string, number>;
  probability?: Maybe;
  probability_se?: Maybe;
  outputs?: Record<string, Record<string, Maybe>>;
}

export interface Conflict {
  targets: string[];
  least_discrepancy: { discrepancy_sd: Record<string, number> };
  closest_runs: {
    implausibility: number;
    inputs: Record<string, number>;
    outputs: Record<string, Maybe>;
  }[];
}

/** The contents of summary.json, without the timings. */
export interface Summary {
  [key: string]: unknown;
  method: string;
  status: string;
  seed: number;
  version: string;
  waves?: Wave[];
  match_rate?: Maybe;
  match_rate_interval?: Interval;
  volume?: number;
  conflict?: Conflict;
  uncertainty_reduction?: Record<string, number>[];
  sensitivity?: Record<
    string,
    Record<
      string,
      { first: number; total: number; first_interval: Interval; total_interval: Interval }
    >
  >;
  noise_share?: Record<string, number>;
  screening?: Record<string, { mean: Ranking; variance?: Ranking }>;
  series_sensitivity?: Record<string, { sensitivity: Record<string, { total: number }> }>;
  rounds?: Round[];
  posterior?: {
    effective_sample_size?: number;
    r_hat?: number;
    calibration?: {
      runs: number;
      coverage_90: Record<string, number>;
      ranks: Record<string, number[]>;
    };
  };
  outcome?: string;
  sampler?: string;
}

/** An interpolant of one output's mean, sd and noise: see framework/numerics/outputs/interpolant.hpp. */
export interface Copy {
  stretch: number[];
  error: number;
  layers: { offset: number; weights: number[] }[];
}

/** An observation, beside what the fit expects with observation error. */
export interface Compared {
  target: Target;
  expected: Spread;
  residual: number;
}

/** Lists of spreads follow `rows`: each scenario, then each difference from the first. */
export interface Valued {
  name?: string;
  levers?: Record<string, number>;
  status: string;
  expected: number;
  expected_se: number;
  second_expected?: number;
  second_expected_se?: number;
}

/** decision.json, with what its figures need. */
export interface Decision {
  best: string | Record<string, number> | null;
  findings: string[];
  warnings: string[];
  table: string[][];
  text: string;
  methods: Study["methods"];
  objectives: string[];
  evpi: Maybe;
  evpi_se: Maybe;
  evppi: Record<string, number>;
  evppi_se?: Record<string, Maybe>;
  evppi_groups?: Record<string, number>;
  evppi_groups_se?: Record<string, Maybe>;
  as_good?: Record<string, Interval>;
  options?: Valued[];
  front?: Valued[];
  profiles: {
    lever: string;
    values: number[];
    means: number[];
    sds: number[];
    allowed: boolean[];
  }[];
  costs?: {
    cost: string;
    effect: string;
    willingness_to_pay: number;
    /** By draw: each option's added cost, and then each one's added effect. */
    plane: Maybe[][];
    /** By willingness to pay: that, the EVPI, and each option's chance of being best. */
    acceptability: number[][];
  };
}

export interface Projection {
  /** The names of the inputs that the drivers refer to. Earlier releases did not store them. */
  inputs?: string[];
  scenarios: number;
  rows: string[];
  findings: string[];
  worries: string[];
  /** The last screen's table, and the sentences for a paper. Earlier releases stored neither. */
  table?: string[][];
  methods?: string;
  series: (SeriesHeading & {
    times: { time: number; spreads: (Spread | null)[] }[];
    observed: { time: number; value: number; held_back: boolean }[];
  })[];
  plain: (Quantity & { spreads: (Spread | null)[] })[];
  drivers: { output: string; row: number; shares: number[]; chance: number }[];
}

export interface Study {
  summary: Summary;
  answer: { findings: string[]; worries: string[]; table: string[][] };
  experiment: { text: string; overrides: string[]; version: string };
  methods: { text: string; references: string[] };
  simulator: string;
  /** That of the experiment's file, or else of a bundled model. It may be empty. */
  name: string;
  /** The observed series that have a time in conflict. */
  conflicting?: (SeriesHeading & { observed: { time: number; target: Target }[] })[];
  /** The inputs that vary. */
  inputs: Input[];
  /** The outputs, with those that have targets first. */
  outputs: Quantity[];
  targets: Target[];

  points?: { stage: string; at: number[] }[];
  failures?: {
    messages: { text: string; count: number }[];
    counts: { failed: number[]; all: number[] }[];
  };
  stages?: { label: string; spreads: (Spread | null)[] }[];
  emulated_series?: (SeriesHeading & { times: { name: string; time: number }[] })[];
  series?: (SeriesHeading & {
    targets: { target: Target; time: number }[];
    spreads: { stage: string; time: number; spread: Spread }[];
  })[];
  /** The maps are of least implausibility and optical depth. Constraints are by input and target. */
  region?: {
    volume: number;
    draws: number;
    maps: Maps;
    variances: number[][];
    constraints?: number[][];
    /** An input with no window keeps its whole range. */
    zoomed: { windows: (Interval | null)[]; maps: Maps } | null;
  };
  by_wave?: {
    wave: number;
    held_out: { name: string; observed: number[]; predicted: number[]; sd: number[] }[];
    maps?: Maps;
    curves?: { cutoff: number; inputs: EmulatorLine[] };
  }[];
  /** By target, then point. `at` has each point's first input. */
  point_means?: {
    stage: string;
    replicates: number;
    at: number[];
    means: Maybe[][];
    variances: Maybe[][];
  }[];
  /** If there is a window, the bins span it instead of the whole range. */
  marginals?: { prior: number[]; draws: number[]; window?: Interval }[];
  fit?: {
    runs: number;
    at_draws: boolean;
    series: (SeriesHeading & {
      spreads: { time: number; spread: Spread }[];
      observed: (Compared & { time: number })[];
    })[];
    plain: Compared[];
  } | null;
  projection?: Projection;
  decision?: Decision;
  paired?: { input: number; values: number[] }[];
  correlations?: Maybe[][];
  validation?: [
    output: string,
    kind: string,
    runs: number,
    observed: number,
    predicted: Maybe,
    sd: Maybe,
    error: Maybe,
  ][];
  main_effects?: [
    output: string,
    input: string,
    value: number,
    mean: Maybe,
    sd: number,
    noise: number,
  ][];
  sliders?: { centres: number[]; start: number[]; constraints: string[]; copies: (Copy | null)[] };
  /** Both `surfaces` and `chances` map a mean and its sd. */
  surfaces?: Maps[];
  chances?: Maps;
  /** The inputs' density given the outcome, and given its complement. */
  densities?: Maps;
  /** Each row holds a chain's number, a step's number, and then the inputs. */
  traces?: number[][];
}
