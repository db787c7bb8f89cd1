//! The errors that only Luma has.

use pq_source::messages;

messages! {
    pub enum LumaError {
        Semicolon = "luma-semicolon" {
            en: "Luma has no `;`",
            es: "en Luma no se usa `;`",
            help: {
                en: "remove it: a statement ends with its line",
                es: "quítalo: una instrucción termina donde termina su línea",
            },
        }
        SharedLine = "luma-shared-line" {
            en: "a second statement starts on this line",
            es: "en esta línea empieza una segunda instrucción",
            help: { en: "put it on a line of its own", es: "escríbela en una línea aparte" },
        }
        NoArrays = "luma-no-arrays" {
            en: "Luma has no arrays, lists or indexes",
            es: "Luma no tiene arrays, listas ni índices",
        }
        SeveralValues = "luma-several-values" {
            en: "`escribe` takes one value",
            es: "`escribe` recibe un solo valor",
            help: { en: "join the parts with `+`", es: "une las partes con `+`" },
        }
        ReadForm = "luma-lee-form" {
            en: "`lee` takes no variable and no parentheses: it gives what it reads",
            es: "`lee` no lleva variable ni paréntesis: devuelve lo que lee",
            help: {
                en: "write `x = lee`, `x = lee entero` or `x = lee decimal`",
                es: "escribe `x = lee`, `x = lee entero` o `x = lee decimal`",
            },
        }
        ReturnWithoutValue = "luma-devuelve-without-value" {
            en: "`devuelve` needs a value on its line",
            es: "`devuelve` necesita un valor en su misma línea",
            help: {
                en: "just to leave the function, write `devuelve 0`; a call can ignore the value",
                es: "si solo quieres salir de la función, escribe `devuelve 0`; la llamada puede ignorar el valor",
            },
        }
        HeadingColon { name: String } = "luma-heading-without-colon" {
            en: "the heading of the function `{name}` needs a `:` at its end",
            es: "faltan los dos puntos, `:`, al final de la cabecera de la función `{name}`",
        }
        ElseIf = "luma-else-if" {
            en: "Luma has no `sino si`",
            es: "en Luma no existe `sino si`",
            help: {
                en: "write `sino:` and put inside it a whole `si`, with its own `fin`",
                es: "escribe `sino:` y pon dentro un `si` completo, con su propio `fin`",
            },
        }
        StrayElse = "luma-stray-sino" {
            en: "this `sino` belongs to no `si`",
            es: "este `sino` no corresponde a ningún `si`",
            help: {
                en: "`sino:` goes before the `fin` of its `si`, not after it",
                es: "`sino:` va antes del `fin` de su `si`, no después",
            },
        }
        FunctionKeyword = "luma-function-keyword" {
            en: "no word comes before the name of a function",
            es: "delante del nombre de una función no va ninguna palabra",
            help: {
                en: "a heading is just `nombre(a, b):`",
                es: "la cabecera es simplemente `nombre(a, b):`",
            },
        }
        DeclaredVariable = "luma-declared-variable" {
            en: "variables are not declared with a type",
            es: "las variables no se declaran con un tipo",
            help: {
                en: "remove this word: a variable takes the type of its first value",
                es: "quita esta palabra: una variable toma el tipo de su primer valor",
            },
        }
        SplitComparison { first: String } = "luma-split-comparison" {
            en: "`{first} igual` is written as one word",
            es: "`{first} igual` se escribe en una sola palabra",
            help: { en: "write `{first}igual`", es: "escribe `{first}igual`" },
        }
        NestedFunction = "luma-nested-function" {
            en: "a function cannot be defined inside another function or a block",
            es: "no se puede definir una función dentro de otra ni dentro de un bloque",
            help: {
                en: "add the `fin` that is missing above, or move the function out",
                es: "añade el `fin` que falta más arriba, o saca la función fuera",
            },
        }
        ChainedComparison = "luma-chained-comparison" {
            en: "comparisons cannot be chained",
            es: "las comparaciones no se pueden encadenar",
            help: {
                en: "join two comparisons with `y`, as in `a menor b y b menor c`",
                es: "une dos comparaciones con `y`, como en `a menor b y b menor c`",
            },
        }
        ReturnOutsideFunction = "luma-devuelve-outside-function" {
            en: "`devuelve` can be used only inside a function",
            es: "`devuelve` solo se puede usar dentro de una función",
        }
        DefinedLater { name: String } = "luma-defined-later" {
            en: "`{name}` is used above its definition",
            es: "`{name}` se usa antes de su definición",
            help: {
                en: "move the function above this line",
                es: "pon la función más arriba de esta línea",
            },
        }
        NameOfFunction { name: String } = "luma-name-of-function" {
            en: "`{name}` is a function, so it cannot also be a variable",
            es: "`{name}` es una función, así que no puede ser también una variable",
            help: { en: "choose another name", es: "elige otro nombre" },
        }
        NotAFunction { name: String } = "luma-not-a-function" {
            en: "`{name}` is a variable, not a function",
            es: "`{name}` es una variable, no una función",
        }
        BareVariable { name: String } = "luma-bare-variable" {
            en: "a variable alone is not a statement",
            es: "una variable sola no es una instrucción",
            help: {
                en: "to show its value, write `escribe {name}`",
                es: "para mostrar su valor, pon `escribe {name}`",
            },
        }
        EndlessResult { name: String } = "luma-unknown-result" {
            en: "the type of what `{name}` returns cannot be found, as every `devuelve` depends on it",
            es: "no se puede saber de qué tipo es el resultado de `{name}`: todos sus `devuelve` dependen de él",
            help: {
                en: "add a base case, with a `devuelve` that does not call `{name}`",
                es: "añade un caso base, con un `devuelve` que no llame a `{name}`",
            },
        }
    }
}
