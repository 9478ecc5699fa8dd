// The page's types. `make lint` checks every module against them.

/**
 * @typedef {Record<string, any>} Keys Part of a scene, as the server reads and writes it.
 * @typedef {string | number} Decimal An exact number. Coordinates are always text.
 * @typedef {string[]} Point Re and Im, as exact decimals.
 * @typedef {number[]} Pixel x and y in the window, in CSS pixels.
 * @typedef {"parameter" | "julia" | "ifs"} Mode
 * @typedef {string | object | null} Gesture Changes with the same one are undone together.
 */

/**
 * @typedef {object} View
 * @property {Point} center
 * @property {string} zoom
 * @property {number} rotation
 * @property {number} stretch
 * @property {number} stretch_angle
 * @property {number | "auto"} maxiter
 * @property {Point} [julia]
 */

/**
 * @typedef {object} Keyframe
 * @property {string} time
 * @property {string} ease
 * @property {View} view
 * @property {Keys | null} [written] Its place as the scene had it, while that is unchanged.
 */

/**
 * @typedef {object} Triangle
 * @property {Point[]} points
 * @property {string} [color]
 */

/**
 * @typedef {object} State
 * @property {Mode} mode
 * @property {Record<string, {view: View, keyframes: Keyframe[]}>} planes One for each mode.
 * @property {{triangles: Triangle[], depth: number | string, corners: Point[]}} ifs
 *   `corners` are those of a triangle that is not yet complete.
 * @property {Keys} settings The scene's other keys.
 */

/**
 * @typedef {object} Frame A view in the window.
 * @property {View} view
 * @property {number} width
 * @property {number} height
 * @property {boolean} mirror
 * @property {number} [unit] The pixels to a zoom, if not half the shorter side.
 * @property {Pixel} [origin] Where the view's centre lies, if not in the middle.
 */

/**
 * @typedef {object} Layer A picture that has been drawn.
 * @property {View} view
 * @property {string} look Equal for pictures that can be laid over one another.
 * @property {ImageBitmap} bitmap
 */

/**
 * @typedef {object} Formula A row of the server's table.
 * @property {string} name
 * @property {string} title
 * @property {boolean} shears
 * @property {{center: Point, zoom: string}} home
 */

export {};
