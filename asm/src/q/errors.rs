//! Why a Q file is refused.

use pq_source::{Phrase, messages};

messages! {
    pub(super) enum Error {
        Expected { wanted: Phrase, found: Phrase } = "q-expected" {
            en: "expected {wanted}, but found {found}",
            es: "se esperaba {wanted}, pero aparece {found}",
        }
        NotQ { instructions: String } = "q-only-c" {
            en: "this is C but not Q, where an instruction does one operation, one load or one store",
            es: "esto es C pero no Q, donde cada instrucción hace una sola operación, lectura o escritura",
            help: { en: "write `{instructions}`", es: "escribe `{instructions}`" },
        }
        NoSemicolon = "q-missing-semicolon" {
            en: "a `;` is missing here",
            es: "aquí falta un `;`",
        }
        EmptyStatement = "q-extra-semicolon" {
            en: "this `;` ends no instruction",
            es: "este `;` no termina ninguna instrucción",
            help: {
                en: "remove it; none follows `BEGIN`, `STAT(n)`, `CODE(n)`, a label, or a macro that has its own",
                es: "quítalo; no lo llevan `BEGIN`, `STAT(n)`, `CODE(n)`, las etiquetas ni una macro que ya tenga el suyo",
            },
        }
        IfWithoutJump = "q-if-without-jump" {
            en: "only `GT` may follow the condition of an `IF`",
            es: "tras la condición de un `IF` solo puede ir `GT`",
            help: {
                en: "jump over the instruction on the opposite condition, as in `IF (R1>=0) GT(5); R1=-R1; L 5:`",
                es: "salta la instrucción con la condición contraria, como en `IF (R1>=0) GT(5); R1=-R1; L 5:`",
            },
        }
        RealAddress = "q-real-address" {
            en: "an address cannot have a real operand",
            es: "una dirección no puede tener un operando real",
            help: {
                en: "assign the real to one of R0 to R7 first",
                es: "asigna antes el real a uno de los registros R0 a R7",
            },
        }
        UnknownName { name: String } = "q-unknown-name" {
            en: "`{name}` is not a register, a word of Q or a macro that can be used here",
            es: "`{name}` no es un registro, una palabra de Q ni una macro que pueda usarse aquí",
            help: {
                en: "define it with `#define`, above this line or in the project's `Qlib.h`",
                es: "defínelo con `#define`, antes de esta línea o en el `Qlib.h` del proyecto",
            },
        }
        Capitals { name: String, capitals: String } = "q-lower-case" {
            en: "`{name}` must be in capitals, as all of Q's words are",
            es: "`{name}` debe ir en mayúsculas, como todas las palabras de Q",
            help: { en: "write `{capitals}`", es: "escribe `{capitals}`" },
        }
        NoSuchRegister { name: String } = "q-no-such-register" {
            en: "there is no register `{name}`",
            es: "no existe el registro `{name}`",
            help: {
                en: "the registers are R0 to R7 and RR0 to RR3; when they run out, keep values on the stack",
                es: "los registros van de R0 a R7 y de RR0 a RR3; si se agotan, guarda valores en la pila",
            },
        }
        BadNumber { text: String } = "q-bad-number" {
            en: "`{text}` is not a number",
            es: "`{text}` no es un número",
            help: {
                en: "numbers are written like `12`, `0x1f`, `017`, `1.5` and `1e-3`",
                es: "los números se escriben como `12`, `0x1f`, `017`, `1.5` y `1e-3`",
            },
        }
        BadCharacter { text: String, bytes: usize } = "q-bad-character" {
            en: "a character constant is one byte, and {text} has {bytes}",
            es: "una constante de carácter ocupa un byte, y {text} ocupa {bytes}",
            help: {
                en: "text, and in UTF-8 an accented letter, goes in a `STR` between `\"`",
                es: "un texto, y en UTF-8 una letra con tilde, va en un `STR` entre `\"`",
            },
        }
        Unclosed { quote: char } = "q-unclosed-literal" {
            en: "the line ends before the closing `{quote}`",
            es: "la línea termina antes de la `{quote}` de cierre",
            help: {
                en: "inside quotes, a line break is written `\\n`",
                es: "entre comillas, un salto de línea se escribe `\\n`",
            },
        }
        GluedLabel { number: String } = "q-glued-label" {
            en: "a label needs a blank between `L` and its number",
            es: "una etiqueta necesita un espacio entre `L` y su número",
            help: { en: "write `L {number}:`", es: "escribe `L {number}:`" },
        }
        LabelTooLarge { number: i64 } = "q-label-too-large" {
            en: "label {number} is beyond the largest, 2147483647",
            es: "la etiqueta {number} supera la mayor posible, 2147483647",
        }
        NotBindable { number: i64 } = "q-not-a-library-label" {
            en: "{number} cannot be the label of a library routine",
            es: "{number} no puede ser la etiqueta de una rutina de biblioteca",
            help: {
                en: "the library's labels go from -10 down",
                es: "las etiquetas de la biblioteca van de -10 hacia abajo",
            },
        }
        NoBegin = "q-missing-begin" {
            en: "a Q program starts with `BEGIN`",
            es: "un programa Q empieza por `BEGIN`",
            help: {
                en: "only comments and lines that start with `#` may come before it",
                es: "antes solo puede haber comentarios y líneas que empiecen por `#`",
            },
        }
        NoEnd = "q-missing-end" {
            en: "the program stops after this, without its `END`",
            es: "el programa se acaba después de esto, sin su `END`",
            help: { en: "add `END` as the last line", es: "añade `END` como última línea" },
        }
        AfterEnd { found: String } = "q-after-end" {
            en: "`{found}` comes after `END`, where only comments may be",
            es: "`{found}` aparece después de `END`, donde solo puede haber comentarios",
        }
        NoStart = "q-missing-start" {
            en: "the program has no label 0, which is where it starts",
            es: "el programa no tiene la etiqueta 0, que es por donde empieza",
            help: {
                en: "write `L 0:` before the first instruction to run",
                es: "escribe `L 0:` delante de la primera instrucción que deba ejecutarse",
            },
        }
        DataInCode { next: i64 } = "q-declaration-in-code" {
            en: "static data is declared outside a `STAT` block",
            es: "se declaran datos estáticos fuera de un bloque `STAT`",
            help: {
                en: "put it between `STAT({next})` and `CODE({next})`",
                es: "ponlos entre `STAT({next})` y `CODE({next})`",
            },
        }
        CodeInData { number: i64 } = "q-code-in-declarations" {
            en: "a label or an instruction cannot stand in a `STAT` block",
            es: "en un bloque `STAT` no puede haber etiquetas ni instrucciones",
            help: {
                en: "end the block first, with `CODE({number})`",
                es: "cierra antes el bloque con `CODE({number})`",
            },
        }
        StatNumber { number: i64, wanted: i64 } = "q-stat-number" {
            en: "this block must be `STAT({wanted})`, not `STAT({number})`",
            es: "este bloque debe ser `STAT({wanted})`, no `STAT({number})`",
            help: {
                en: "the blocks are numbered 0, 1, 2 and so on, with no gap or repeat",
                es: "los bloques se numeran 0, 1, 2, etc., sin saltos ni repeticiones",
            },
        }
        CodeNumber { number: i64, wanted: i64 } = "q-code-number" {
            en: "`STAT({wanted})` is followed by `CODE({wanted})`, not `CODE({number})`",
            es: "a `STAT({wanted})` le sigue `CODE({wanted})`, no `CODE({number})`",
        }
        CodeMissing { number: i64 } = "q-stat-after-stat" {
            en: "a `STAT` block starts while `STAT({number})` is still open",
            es: "empieza un bloque `STAT` cuando `STAT({number})` sigue abierto",
            help: {
                en: "write `CODE({number})` between them, even with no code after it",
                es: "escribe `CODE({number})` entre ambos, aunque no le siga ningún código",
            },
        }
        StatMissing { number: i64 } = "q-code-without-stat" {
            en: "`CODE({number})` ends no `STAT` block",
            es: "`CODE({number})` no cierra ningún bloque `STAT`",
            help: {
                en: "remove it, or write `STAT({number})` before it",
                es: "quítalo, o escribe `STAT({number})` delante",
            },
        }
        BadBounds { z: String, h: String } = "q-bad-bounds" {
            en: "memory cannot have Z = {z} and H = {h}",
            es: "la memoria no puede tener Z = {z} y H = {h}",
            help: {
                en: "both must be multiples of 4, with 0 < Z < H < 0x80000000",
                es: "ambos deben ser múltiplos de 4, con 0 < Z < H < 0x80000000",
            },
        }
        BadMemorySize = "q-bad-memory-size" {
            en: "the Q-machine cannot have the memory that is asked for",
            es: "la máquina Q no puede tener la memoria que se pide",
            help: {
                en: "it has from 8 bytes to 2 GiB: at most 1 GiB of stack and 1 GiB of heap",
                es: "tiene entre 8 bytes y 2 GiB: como mucho 1 GiB de pila y 1 GiB de montón",
            },
        }
        NegativeData { what: Phrase, value: i64 } = "q-negative-declaration" {
            en: "the {what} of this declaration is negative: {value}",
            es: "esta declaración tiene {what}: {value}",
        }
        DataAboveZ { address: String, size: i64, z: String } = "q-data-above-z" {
            en: "static data must end by Z = {z}, and this starts at {address} with size {size}",
            es: "los datos estáticos no pueden pasar de Z = {z}, y estos empiezan en {address} con tamaño {size}",
        }
        DataOutOfReach = "q-data-out-of-reach" {
            en: "this declaration is too far below Z, or below the ones before it, for the stack to reach it",
            es: "esta declaración queda tan por debajo de Z, o de las anteriores, que la pila no la alcanza",
            help: {
                en: "static data goes from Z (normally 0x12000) downwards, at most 64 KiB at a time and within the memory's size",
                es: "los datos estáticos van desde Z (normalmente 0x12000) hacia abajo, como mucho 64 KiB cada vez y sin salirse de la memoria",
            },
        }
    }
}
