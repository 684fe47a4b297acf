/**
 * The JSON of api.go.
 *
 * @typedef {"unknown" | "left" | "right" | "no-end" | "unintended"} Position
 * @typedef {"unknown" | "left" | "right" | "stopped"} Movement
 * @typedef {"unknown" | "able" | "unable"} Ability
 * @typedef {"unknown" | "unavailable" | "waiting" | "connected" | "disturbed"} Connection
 * @typedef {"idle" | "preloading" | "preloaded" | "released" | "activating" | "aborted"} Progress
 * @typedef {{driven: boolean, crucial: boolean, position: Position, drive: Movement, ability: Ability, turns: number}} Machine
 * @typedef {{version: string, digest: string, signers: string[] | null}} Package
 * @typedef {{item: string, current?: Package, preloaded?: string, previous?: string, progress: Progress, abort_reason?: string}} Item
 * @typedef {{time: string, side: string, outcome: string, ms: number}} Turn
 * @typedef {{time: string, level: "info" | "warning" | "alarm", text: string}} PointEvent
 *
 * @typedef {object} State
 * @property {string} health
 * @property {string} operation
 * @property {string} [fallback_cause]
 * @property {string[]} [warnings]
 * @property {Position} position
 * @property {string} degraded
 * @property {string} last_commanded
 * @property {Movement} movement
 * @property {Ability} ability
 * @property {number} turns
 * @property {number} max_operation_seconds
 * @property {Machine[]} machines
 * @property {string} pdi
 * @property {Connection} rasta
 * @property {Connection[]} channels
 * @property {Record<string, number>} rasta_errors
 * @property {string} software
 * @property {Item[]} items
 *
 * @typedef {{name: string, endpoint: string, current?: State, last_known?: State, problem?: string, seen?: string}} Point
 * @typedef {{point: Point, history: {events: PointEvent[], turns: Turn[]}}} Detail
 * @typedef {{name: string, data: string, urgency: number, note?: string, cells?: Record<string, string>, last_turn?: Turn}} Row
 * @typedef {{demo: boolean, rows: Row[]}} Summary
 */
export {};
