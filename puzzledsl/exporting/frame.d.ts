// Types for a solver from `puzzledsl export`.

/** Text, or the labels as a list or as a list of rows. */
export type State = string | ArrayLike<string | number | State>;

/** The puzzle's name. */
export const PUZZLE: string;

/** Text that is no state or no move, or an option that is out of range. */
export class ValueError extends Error {}
/** No sequence of moves reaches the goal. */
export class Unsolvable extends ValueError {}
/** The time or the memory ended before there was an answer. The state may still be solvable. */
export class OutOfTime extends Error {}

/** Builds the tables. Otherwise the first call of another function does. */
export function ready(): Promise<void>;

/** The names of moves that take the state to the goal. More time may give fewer. */
export function solve(state: State, options?: { seconds?: number }): Promise<string[]>;

/** Moves that lead from the goal to a uniformly random state, which needs at least so many. */
export function scramble(options?: {
  seed?: number;
  atLeast?: number;
  /** It is given up after so long; 10 by default. */
  seconds?: number;
  /** The state meets the goal of this name. */
  goal?: string;
  /** The moves are written in the notation of this name. */
  notation?: string;
}): Promise<string[]>;

/** The state after the moves. */
export function apply(moves: string | readonly string[], state?: State): Promise<string>;
