// Written by pq, which replaces this file at each build for as long as this line is here.
//
// Runs the WebAssembly module beside it as `pq run` runs the program that it came from:
//
//     node NAME.mjs [--locale en|es] [--memory SIZE]
//
// Input and output are synchronous. Bytes are kept in strings of one character per byte ("latin1").
//
// Only a worker can be given a stack for deep recursion, and starting one takes longer than most
// programs do. So a program starts on the main thread, and if it runs out of stack there it starts
// over in a worker. Given the same input it does the same again, unheard until it has caught up.

import { createRequire } from "node:module";

// An `import` would load all that these modules can lead to, which slows every start.
const require = createRequire(import.meta.url);
const { fstatSync, readFileSync, readSync, writeSync } = require("node:fs");
const { setFlagsFromString } = require("node:v8");
const { Worker, isMainThread, workerData } = require("node:worker_threads");

/**
 * @typedef {{code: string, en: string[], es: string[]}} Message The words and then the help.
 * @typedef {{first?: number | bigint, second?: number | bigint, last?: bigint, text?: string}} Values
 * @typedef {{pages: number, files: string[], lines: Record<string, string>, sites: number[][]}} Places
 */

/** @type {{module: string, messages: Record<string, Message>}} */
const SETTINGS = { module: "", messages: {} };

/** @type {Record<string, Message>} */
const MESSAGES = {
  ...SETTINGS.messages,
  usage: {
    code: "host-usage",
    en: ["`{text}` is not understood", "the options are `--locale en|es` and `--memory SIZE`"],
    es: ["no se entiende `{text}`", "las opciones son `--locale en|es` y `--memory TAMAÑO`"],
  },
  system: {
    code: "host-failure",
    en: ["the module cannot be run: {text}", ""],
    es: ["no se puede ejecutar el módulo: {text}", ""],
  },
  trap: {
    code: "host-trap",
    en: ["the program was stopped at or after this point: {text}", ""],
    es: ["el programa se detuvo en este punto o después: {text}", ""],
  },
};

const STATUS = { success: 0, usage: 2, file: 66, runTimeError: 70 };
const FAILURE = { index: 1, stack: 7, notACharacter: 8 };

const STACK_MEBIBYTES = 256;
const PAGE_BYTES = 1 << 16;
/** Addresses stay below 2 GiB, where they are the same signed and unsigned. */
const MOST_PAGES = 32767;
const BUFFER_BYTES = 1 << 16;
const LONGEST_READ = 16 << 20;
/** With more input than this, it is better to start over at once than to go on keeping it. */
const MOST_KEPT_BYTES = 64 << 20;
/** A larger module is slow to optimise, and is unlikely to spend its time in one call. */
const LARGEST_OPTIMISED_AT_ONCE = 1 << 18;

const locale = ["LC_ALL", "LC_MESSAGES", "LANG"].map((name) => process.env[name]).find(Boolean);
const options = { spanish: /^es($|[-_.@])/.test(locale ?? ""), memory: 320 << 20 };

/**
 * What the main thread was asked, has read, and has written to each stream.
 * @type {{words: string[], pieces: string[], written: number[]}}
 */
const past = isMainThread ? { words: process.argv.slice(2), pieces: [], written: [0, 0, 0] } : workerData;

/** Thrown to end the run, with a message unless it ends well. */
class Stop {
  /** @param {number} status @param {string | number} [key] @param {Values} [values] */
  constructor(status, key, values = {}) {
    this.status = status;
    this.key = key;
    this.values = values;
  }
}

const START_OVER = new Stop(STATUS.success);

/** @param {string | number} key @param {Values} [values] @returns {never} */
function fail(key, values) {
  throw new Stop(STATUS.runTimeError, key, values);
}

// Output

const output = Buffer.alloc(BUFFER_BYTES);
const isWatched = fstatSync(1).isCharacterDevice() && require("node:tty").isatty(1);
let buffered = 0;

/** As arguments, these take more of the stack than a transfer and its accounting do. */
const HEADROOM = new Array(8192).fill(0);

/** Tries a read or a write until the stream is ready for it. @param {() => number} transfer */
function patiently(transfer) {
  // If the stack is to run out, that must be now, and not between a transfer and its being noted.
  Math.max(...HEADROOM);
  for (;;) {
    try {
      return transfer();
    } catch (error) {
      const { code } = /** @type {NodeJS.ErrnoException} */ (error);
      if (code === "EOF") return 0;
      // Nobody reads the output any more, as in `node NAME.mjs | head`.
      if (code === "EPIPE" || code === "ECONNRESET") throw new Stop(STATUS.success);
      if (code !== "EAGAIN" && code !== "EINTR") throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 2);
    }
  }
}

/** @param {number} stream @param {Uint8Array} bytes */
function writeAll(stream, bytes) {
  const repeated = isMainThread ? 0 : Math.min(past.written[stream], bytes.length);
  for (let done = repeated; done < bytes.length; ) {
    done += patiently(() => writeSync(stream, bytes, done));
  }
  past.written[stream] += isMainThread ? bytes.length : -repeated;
}

function flush() {
  writeAll(1, output.subarray(0, buffered));
  buffered = 0;
}

/** @param {number} byte */
function putByte(byte) {
  if (buffered === BUFFER_BYTES) flush();
  output[buffered++] = byte;
  if (byte === 10 && isWatched) flush();
}

/** @param {string} text */
function put(text) {
  for (let at = 0; at < text.length; at++) putByte(text.charCodeAt(at));
}

/** A real with six decimals. JavaScript rounds a tie up, and C to even. @param {number} real */
function fixed(real) {
  if (Number.isNaN(real)) return "nan";
  const sign = real < 0 || Object.is(real, -0) ? "-" : "";
  const size = Math.abs(real);
  if (size === Infinity) return `${sign}inf`;
  if (size >= 1e21) return `${sign}${BigInt(size)}.000000`;
  // Only an odd multiple of 1/128 has a 5 as its seventh and last decimal.
  const cut = (size * 128) % 2 === 1 ? size.toFixed(7).slice(0, -1) : "";
  return sign + (/[02468]$/.test(cut) ? cut : size.toFixed(6));
}

/** The shortest decimal that reads back as the same single. @param {number} real */
function shortest(real) {
  if (Number.isNaN(real)) return "NaN";
  const [bits] = new Uint32Array(Float32Array.of(real).buffer);
  const [sign, biased, fraction] = [bits >>> 31 ? "-" : "", (bits >>> 23) & 255, bits & 0x7fffff];
  if (biased === 255) return `${sign}inf`;
  if (real === 0) return `${sign}0.0`;
  // The value, and how far from it a decimal may be, as exact multiples of 10 ** -decimals.
  const exponent = Math.max(biased, 1) - 152;
  const decimals = Math.max(-exponent, 0);
  const quarter = exponent < 0 ? 5n ** BigInt(decimals) : 2n ** BigInt(exponent);
  const value = BigInt(biased ? fraction + 0x800000 : fraction) * 4n * quarter;
  const slack = fraction % 2 ? 0n : 1n;
  const [below, above] = [(fraction ? 2n : 1n) * quarter + slack, 2n * quarter + slack];
  for (let unit = 10n ** BigInt(String(value).length); ; unit /= 10n) {
    const rest = value % unit;
    const [down, up] = [rest < below, unit - rest < above];
    if (down || up) {
      const rounded = value - rest + (up && (!down || 2n * rest >= unit) ? unit : 0n);
      const digits = String(rounded).padStart(decimals + 1, "0");
      const point = digits.length - decimals;
      return `${sign}${digits.slice(0, point)}.${digits.slice(point).replace(/0+$/, "") || 0}`;
    }
  }
}

// Input

const received = Buffer.alloc(BUFFER_BYTES);
let reads = 0;
let receivedBytes = 0;

/** The next piece of standard input, which is empty at its end. */
function read() {
  if (reads < past.pieces.length) return past.pieces[reads++];
  if (isMainThread && receivedBytes > MOST_KEPT_BYTES) throw START_OVER;
  flush();
  const piece = received.toString("latin1", 0, patiently(() => readSync(0, received)));
  receivedBytes += piece.length;
  if (isMainThread) reads = past.pieces.push(piece);
  return piece;
}

/** The pieces of standard input, in UTF-8 if a byte-order mark says that it is UTF-16. */
function* decoded() {
  let [text, next] = ["", ""];
  do text += next = read();
  while (next && /^(\xef\xbb?|\xff|\xfe)$/.test(text));
  const encoding = { "\xff\xfe": "utf-16le", "\xfe\xff": "utf-16be" }[text.slice(0, 2)];
  const decoder = encoding && new TextDecoder(encoding);
  if (!decoder) text = text.replace(/^\xef\xbb\xbf/, "");
  for (; ; text = next = read()) {
    const stream = next !== "";
    yield decoder ? bytesOf(decoder.decode(Buffer.from(text, "latin1"), { stream })) : text;
    if (!stream) return;
  }
}

/** The same, with every line ending in a line feed. A lone return ends lines if it does so first. */
function* pieces() {
  let [held, loneReturn] = ["", ""];
  for (const piece of decoded()) {
    const text = held + piece;
    held = text.endsWith("\r") ? "\r" : "";
    if (text.includes("\n")) loneReturn ||= "\r";
    const body = text.slice(0, text.length - held.length).replaceAll("\r\n", "\n");
    yield body.replaceAll("\r", () => (loneReturn ||= "\n"));
  }
  if (held) yield "\n";
}

const input = { pieces: pieces(), text: "", at: 0 };

/** Whether any input is left. It waits for some. */
function hasInput() {
  while (input.at === input.text.length) {
    const { done, value } = input.pieces.next();
    if (done) return false;
    [input.text, input.at] = [value, 0];
  }
  return true;
}

/** Takes input for as long as it matches. @param {RegExp} run A sticky pattern. */
function take(run) {
  let taken = "";
  while (hasInput()) {
    run.lastIndex = input.at;
    run.test(input.text);
    taken += input.text.slice(input.at, run.lastIndex);
    input.at = run.lastIndex;
    if (taken.length >= LONGEST_READ) fail("input_too_long", { first: LONGEST_READ });
    if (input.at < input.text.length) break;
  }
  return taken;
}

/** Takes a run and the byte that ends it. @param {RegExp} run */
function takeClosed(run) {
  if (!hasInput()) fail("end_of_input");
  const taken = take(run);
  if (hasInput()) input.at++;
  return taken;
}

const skipBlanks = () => take(/[ \t-\r]*/y);
const readLine = () => takeClosed(/[^\n]*/y).replace(/\r$/, "");

function readWord() {
  skipBlanks();
  return takeClosed(/[^ \t-\f]*/y).replaceAll("\r", "");
}

/** @param {string} text */
const bytesOf = (text) => Buffer.from(text).toString("latin1");
/** @param {string} bytes */
const textOf = (bytes) => Buffer.from(bytes, "latin1").toString();

/** As much of a text as a message should quote. @param {string} bytes */
function excerpt(bytes) {
  const characters = [...textOf(bytes.slice(0, 244))];
  return { text: characters.slice(0, 60).join("") + (characters.length > 60 ? "…" : "") };
}

/** The low 32 bits of a numeral, which only its last 32 digits decide. @param {string} numeral */
function wrapped(numeral) {
  if (numeral.length < 16) return Number(numeral) | 0;
  const size = BigInt(numeral.replace(/^[+-]/, "").slice(-32));
  return Number(BigInt.asIntN(32, numeral.startsWith("-") ? -size : size));
}

/** @param {string} text @param {"input" | "text"} source @param {boolean} wraps */
function integer(text, source, wraps) {
  const [, numeral] = /^[ \t]*([+-]?\d+)[ \t]*$/.exec(text) ?? fail(`${source}_integer`, excerpt(text));
  const value = wrapped(numeral);
  return wraps || value === Number(numeral) ? value : fail(`${source}_smaller_integer`, excerpt(text));
}

/** @param {string} text @param {"input" | "text"} source */
function real(text, source) {
  const isDecimal = /^[ \t]*[+-]?(\d+(\.\d*)?|\.\d+)[ \t]*$/.test(text);
  return isDecimal ? Number(text) : fail(`${source}_real`, excerpt(text));
}

/** The numeral that the next line starts with, or else zero. @param {RegExp} numeral */
function lineNumeral(numeral) {
  const line = readLine();
  const text = line.replace(/^[ \t-\r]+/, "");
  const found = numeral.exec(text)?.[0];
  if (found === undefined) warn("no_number", excerpt(line));
  else if (/[^ \t-\r]/.test(text.slice(found.length))) warn("text_ignored", excerpt(line));
  return found ?? "0";
}

// Reports

/** @type {Places | undefined} */
let places;
/** @type {WebAssembly.Global | undefined} */
let site;
const warnedLines = new Set();

/** Text that cannot steer a terminal. @param {string} text */
function escape(text) {
  const named = /** @type {Record<string, string>} */ ({ "\t": "\t", "\n": "\\n", "\r": "\\r" });
  const unsafe = /[\p{Cc}\u2028-\u202e\u2066-\u2069]/gu;
  return text.replace(unsafe, (one) => named[one] ?? `\\u{${one.charCodeAt(0).toString(16)}}`);
}

/** The lines that show where the program is, and the margin for those after them. */
function showSite() {
  if (!places || !site) return { lines: [], margin: " " };
  const [file, line, column, width] = places.sites[site.value];
  const characters = [...places.lines[`${file}:${line}`]];
  /** @param {number} start @param {number} end */
  const part = (start, end) => escape(characters.slice(start, end).join("")).replaceAll("\t", "    ");
  const [start, end] = [column - 1, column - 1 + Math.min(width, 80)];
  const before = (start > 80 ? "..." : "") + part(Math.max(start - 80, 0), start);
  const after = part(end, end + 80) + (characters.length > end + 80 ? "..." : "");
  const [marked, margin] = [part(start, end), " ".repeat(String(line).length)];
  const lines = [
    `${margin}--> ${escape(places.files[file])}:${line}:${column}`,
    `${margin} |`,
    `${line} | ${before}${marked}${after}`,
    `${margin} | ${" ".repeat([...before].length)}${"^".repeat([...marked].length || 1)}`,
  ];
  return { lines, margin };
}

/** @param {string} severity @param {string | number} key @param {Values} values */
function report(severity, key, values) {
  const message = MESSAGES[key];
  const [words, help] = (options.spanish ? message.es : message.en).map((template) =>
    template.replace(/\{(\w+)\}/g, (_, /** @type {keyof Values} */ name) => escape(`${values[name]}`)),
  );
  const { lines, margin } = showSite();
  if (help) lines.push(`${margin} |`, `${margin} = ${options.spanish ? "ayuda" : "help"}: ${help}`);
  try {
    writeAll(2, Buffer.from([`${severity}[${message.code}]: ${words}`, ...lines, ""].join("\n")));
  } catch (error) {
    // Unless it is the stack that has run out, there is nowhere left to say so.
    if (error instanceof RangeError) throw error;
  }
}

/** Warns once for each line of the source. @param {string} key @param {Values} values */
function warn(key, values) {
  const line = String(places?.sites[site?.value].slice(0, 2));
  if (warnedLines.has(line)) return;
  warnedLines.add(line);
  flush();
  report(options.spanish ? "aviso" : "warning", key, values);
}

// The module's imports

/** @param {number} code @param {number | bigint} first @param {number | bigint} second */
function raise(code, first, second) {
  const isEmpty = code === FAILURE.index && second <= 0;
  fail(isEmpty ? "no_elements" : code, { first, second, last: BigInt(second) - 1n });
}

/** @param {number} code */
function putCharacter(code) {
  const isScalarValue = code >= 0 && code <= 0x10ffff && (code < 0xd800 || code > 0xdfff);
  put(isScalarValue ? bytesOf(String.fromCodePoint(code)) : fail(FAILURE.notACharacter, { first: code }));
}

/** The imports of an ordinary module. @param {WebAssembly.Memory} memory */
function services(memory) {
  const bytes = Buffer.from(memory.buffer);
  let waiting = "";
  /** @param {string} text */
  const keep = (text) => (waiting = text).length;
  /** @param {number} address @param {number} count */
  const load = (address, count) => bytes.toString("latin1", address, address + count);
  /** @type {Record<string, (...values: number[]) => unknown>} */
  const functions = {
    exit: () => {
      throw new Stop(STATUS.success);
    },
    fail: raise,
    fail_long: raise,
    put_byte: putByte,
    put_bytes: (address, count) => {
      for (let at = address; at < address + count; at++) putByte(bytes[at]);
    },
    put_char: putCharacter,
    put_int: (value) => put(String(value)),
    put_long: (value) => put(String(value)),
    put_fixed: (value) => put(fixed(value)),
    put_shortest: (value) => put(shortest(value)),
    read_line: () => keep(readLine()),
    read_text: () => keep(bytesOf(textOf(readLine()))),
    line_int: () => wrapped(lineNumeral(/^[+-]?\d+/)),
    line_real: () => Math.fround(Number(lineNumeral(/^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?/i))),
    line_byte: () => (readLine() || "\n").charCodeAt(0),
    word_int: () => integer(readWord(), "input", false),
    word_int_or_zero: readOrZero,
    word_real: () => real(readWord(), "input"),
    take_text: (address) => waiting && bytes.write(waiting, address, "latin1"),
    format_fixed: (value) => keep(fixed(value)),
    parse_int: (address, count) => integer(load(address, count), "text", false),
    parse_real: (address, count) => real(load(address, count), "text"),
  };
  return { ...functions, memory };
}

function readOrZero() {
  skipBlanks();
  return hasInput() ? integer(readWord(), "input", true) : 0;
}

/** The imports of a module built with `--classic`. @type {Record<string, (value: number) => unknown>} */
const COURSE = {
  exceptionHandler: (code) => fail("trap", { text: `exceptionHandler(${code})` }),
  print: (value) => put(`${value}\n`),
  printFloat: (value) => put(`${shortest(value)}\n`),
  read: () => integer(readWord(), "input", false),
  scan: readOrZero,
};

// Running

/** @param {string[]} words */
function readOptions(words) {
  const pairs = words.flatMap((word) => word.split("="));
  for (let at = 0; at < pairs.length; at += 2) {
    const text = pairs.slice(at, at + 2).join(" ");
    const [, size, unit] = /^--memory (\d+)([KMG]?)$/i.exec(text) ?? [];
    if (size) options.memory = Number(size) * 1024 ** (unit ? "KMG".indexOf(unit.toUpperCase()) + 1 : 0);
    else if (/^--locale e[ns]$/.test(text)) options.spanish = text.endsWith("s");
    else throw new Stop(STATUS.usage, "usage", { text });
  }
}

function run() {
  readOptions(past.words);
  const bytes = readFileSync(new URL(`./${encodeURIComponent(SETTINGS.module)}`, import.meta.url));
  // Otherwise a loop that starts in the quickly compiled code never moves to the optimised code.
  if (bytes.length < LARGEST_OPTIMISED_AT_ONCE) setFlagsFromString("--no-liftoff");
  const module = new WebAssembly.Module(bytes);
  const [section] = WebAssembly.Module.customSections(module, "pq");
  if (!section) return new WebAssembly.Instance(module, { runtime: COURSE });
  places = /** @type {Places} */ (JSON.parse(Buffer.from(section).toString()));
  const initial = Math.min(places.pages + Math.ceil(options.memory / PAGE_BYTES), MOST_PAGES);
  const memory = new WebAssembly.Memory({ initial, maximum: initial });
  const { exports } = new WebAssembly.Instance(module, { pq: services(memory) });
  site = /** @type {WebAssembly.Global} */ (exports.site);
  return /** @type {() => void} */ (exports.main)();
}

/** How the run ends if `step` is its last. @param {() => unknown} step */
function outcome(step) {
  try {
    step();
    return new Stop(STATUS.success);
  } catch (error) {
    if (error instanceof Stop) return error;
    const text = error instanceof Error ? error.message : String(error);
    if (/call stack|stack overflow/i.test(text)) {
      return isMainThread ? START_OVER : new Stop(STATUS.runTimeError, FAILURE.stack);
    }
    if (error instanceof WebAssembly.RuntimeError) return new Stop(STATUS.runTimeError, "trap", { text });
    site = undefined;
    return new Stop(STATUS.file, "system", { text });
  }
}

const ending = outcome(run);
if (ending === START_OVER) {
  const resourceLimits = { stackSizeMb: STACK_MEBIBYTES };
  // With streams of its own, the worker keeps node from making the real ones non-blocking.
  const settings = { workerData: past, resourceLimits, stdout: true, stderr: true };
  new Worker(new URL(import.meta.url), settings).on("exit", (status) => (process.exitCode = status));
} else {
  const stop = [ending, outcome(flush)].find(({ key }) => key !== undefined);
  if (stop?.key !== undefined) report("error", stop.key, stop.values);
  process.exit(stop?.status ?? STATUS.success);
}
