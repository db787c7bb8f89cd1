//! The errors that only Space has.

use pq_source::messages;

messages! {
    pub enum Syntax {
        MissingSection { section: &'static str } = "space-missing-section" {
            en: "`{section}` is missing here",
            es: "aquí falta `{section}`",
            help: {
                en: "every program has `DECLARE`, `DEFINE`, `START` and `END`, in that order, even with nothing between them",
                es: "todo programa lleva `DECLARE`, `DEFINE`, `START` y `END`, en ese orden, aunque no haya nada entre ellos",
            },
        }
        ArrayResult = "space-array-result" {
            en: "a function cannot return an array",
            es: "una función no puede devolver un array",
            help: {
                en: "its result is an `int`, a `float`, a `bool` or a `char`",
                es: "su resultado es un `int`, un `float`, un `bool` o un `char`",
            },
        }
        NamedParameter = "space-named-parameter" {
            en: "a header lists only the types of the parameters",
            es: "una cabecera solo indica los tipos de los parámetros",
            help: {
                en: "their names go in the definition: `int Sum(int, int);` here, and `Sum(a, b) {{ ... }}` under `DEFINE`",
                es: "los nombres van en la definición: `int Suma(int, int);` aquí y `Suma(a, b) {{ ... }}` en `DEFINE`",
            },
        }
        TypedDefinition = "space-typed-definition" {
            en: "a definition has names but no types",
            es: "una definición lleva nombres, pero no tipos",
            help: {
                en: "the types go in the header: `int Sum(int, int);` under `DECLARE`, and `Sum(a, b) {{ ... }}` here",
                es: "los tipos van en la cabecera: `int Suma(int, int);` en `DECLARE` y `Suma(a, b) {{ ... }}` aquí",
            },
        }
        NoGlobals = "space-global-variable" {
            en: "`DECLARE` holds only the headers of functions and procedures",
            es: "`DECLARE` solo contiene cabeceras de funciones y procedimientos",
            help: { en: "declare variables after `START`", es: "declara las variables después de `START`" },
        }
        RoutineCase { name: String } = "space-routine-name" {
            en: "`{name}` cannot be a function or procedure, as their names start with a capital letter",
            es: "`{name}` no puede ser una función ni un procedimiento, pues sus nombres empiezan por mayúscula",
        }
        VariableCase { name: String } = "space-variable-name" {
            en: "`{name}` cannot be a variable, as their names start with a small letter",
            es: "`{name}` no puede ser una variable, pues sus nombres empiezan por minúscula",
        }
        BareRoutine { name: String } = "space-bare-routine" {
            en: "`{name}` starts with a capital letter, so it is a function or procedure and needs `(`",
            es: "`{name}` empieza por mayúscula, así que es una función o un procedimiento y necesita `(`",
            help: {
                en: "call it as `{name}(...)`; the name of a variable starts with a small letter",
                es: "haz la llamada con `{name}(...)`; el nombre de una variable empieza por minúscula",
            },
        }
        MisplacedReturn = "space-misplaced-return" {
            en: "`return` can only be the last statement of a function, outside any inner block",
            es: "`return` solo puede ser la última instrucción de una función, fuera de todo bloque interior",
            help: {
                en: "keep the result in a variable, and return that at the end",
                es: "guarda el resultado en una variable y devuélvela al final",
            },
        }
        Initialiser { name: String } = "space-initialiser" {
            en: "a variable cannot be given a value where it is declared",
            es: "no se puede dar valor a una variable al declararla",
            help: {
                en: "end the declaration with `;`, and then write `{name} = ...;`",
                es: "termina la declaración con `;` y escribe después `{name} = ...;`",
            },
        }
        SeveralNames = "space-several-names" {
            en: "a declaration has only one variable",
            es: "cada declaración lleva una sola variable",
            help: { en: "repeat the type: `int a; int b;`", es: "repite el tipo: `int a; int b;`" },
        }
        SizeAfterName { basic: String, name: String } = "space-size-after-name" {
            en: "the size of an array goes after the type, not after the name",
            es: "el tamaño de un array va detrás del tipo, no del nombre",
            help: { en: "write `{basic}[...] {name};`", es: "escribe `{basic}[...] {name};`" },
        }
        ElseIf = "space-else-if" {
            en: "Space has no `else if`",
            es: "en Space no existe `else if`",
            help: {
                en: "put the second `if` in a block: `else {{ if (...) {{ ... }} }}`",
                es: "mete el segundo `if` en un bloque: `else {{ if (...) {{ ... }} }}`",
            },
        }
        BracedCases = "space-braced-cases" {
            en: "no braces go around the cases of a `switch`",
            es: "los casos de un `switch` no van entre llaves",
            help: {
                en: "write `switch (x) case 1: {{ ... }} default: {{ ... }}`",
                es: "escribe `switch (x) case 1: {{ ... }} default: {{ ... }}`",
            },
        }
        MissingDefault = "space-missing-default" {
            en: "the `switch` above must end with `default`",
            es: "el `switch` anterior debe terminar con `default`",
            help: {
                en: "add `default: {{ }}` after its last case",
                es: "añade `default: {{ }}` tras su último caso",
            },
        }
        NoBreak = "space-break" {
            en: "Space has no `break` or `continue`",
            es: "en Space no existen `break` ni `continue`",
            help: {
                en: "a case ends with its block, and a loop ends when its condition is false",
                es: "un caso termina con su bloque, y un bucle termina cuando su condición es falsa",
            },
        }
        ExtraSemicolon = "space-extra-semicolon" {
            en: "this `;` ends no statement",
            es: "este `;` no termina ninguna instrucción",
            help: { en: "remove it: none goes after a `}}`", es: "quítalo: tras una `}}` no se pone" },
        }
        Shorthand = "space-shorthand" {
            en: "Space has no `++`, `+=` or the like",
            es: "en Space no existen `++`, `+=` ni otros parecidos",
            help: { en: "write it in full: `x = x + 1;`", es: "escríbelo entero: `x = x + 1;`" },
        }
        NoOutput = "space-no-output" {
            en: "Space has no input or output",
            es: "Space no tiene entrada ni salida",
            help: {
                en: "the variables declared between `START` and `END` are printed when the program ends",
                es: "las variables declaradas entre `START` y `END` se muestran al terminar el programa",
            },
        }
        BadCharacter = "space-bad-character" {
            en: "a `char` is one ASCII character, or one of `'\\0'`, `'\\t'`, `'\\n'` and `'\\r'`",
            es: "un `char` es un solo carácter ASCII, o bien `'\\0'`, `'\\t'`, `'\\n'` o `'\\r'`",
        }
        NoStrings = "space-string" {
            en: "Space has no strings",
            es: "Space no tiene cadenas",
            help: {
                en: "a character goes between single quotes: `'a'`",
                es: "un carácter va entre comillas simples: `'a'`",
            },
        }
        BlockComment = "space-block-comment" {
            en: "Space has no `/* */` comments",
            es: "Space no tiene comentarios `/* */`",
            help: { en: "start each line with `//`", es: "empieza cada línea con `//`" },
        }
    }
}

messages! {
    pub enum Semantic {
        NoHeader { name: String } = "space-no-header" {
            en: "`{name}` is defined, but has no header",
            es: "`{name}` se define, pero no tiene cabecera",
            help: {
                en: "give its types under `DECLARE`, as in `int {name}(int);` or `proc {name}();`",
                es: "indica sus tipos en `DECLARE`, como en `int {name}(int);` o `proc {name}();`",
            },
        }
        NoDefinition { name: String } = "space-no-definition" {
            en: "`{name}` has a header, but is never defined",
            es: "`{name}` tiene cabecera, pero no está definido",
            help: { en: "write its body under `DEFINE`", es: "escribe su cuerpo en `DEFINE`" },
        }
        ParameterCount { name: String, expected: usize, found: usize } = "space-parameter-count" {
            en: "wrong number of parameters: the header of `{name}` has {expected}, but its definition has {found}",
            es: "número de parámetros incorrecto: la cabecera de `{name}` tiene {expected}, pero su definición tiene {found}",
        }
        RepeatedParameter { name: String, parameter: String } = "space-repeated-parameter" {
            en: "`{name}` has two parameters called `{parameter}`",
            es: "`{name}` tiene dos parámetros llamados `{parameter}`",
        }
        NoReturn { name: String, result: &'static str } = "space-no-return" {
            en: "`{name}` is declared to return `{result}`, but has no `return`",
            es: "`{name}` debe devolver `{result}`, pero no tiene `return`",
            help: {
                en: "end it with `return ...;`, or declare it as a `proc`",
                es: "termina su cuerpo con `return ...;`, o usa `proc` en su cabecera",
            },
        }
        ReturnInProcedure { name: String } = "space-return-in-proc" {
            en: "`{name}` is a `proc`, so it cannot return a value",
            es: "`{name}` es un `proc`, así que no puede devolver un valor",
            help: {
                en: "remove the `return`, or put a type in place of `proc`",
                es: "quita el `return`, o pon un tipo en lugar de `proc`",
            },
        }
        Assignment { target: String, value: String } = "space-assignment-type" {
            en: "a value of type `{value}` cannot be assigned to a variable of type `{target}`",
            es: "no se puede asignar un valor de tipo `{value}` a una variable de tipo `{target}`",
        }
        Argument { name: String, position: usize, expected: String, found: String } = "space-argument-type" {
            en: "argument {position} of `{name}` must have type `{expected}`, but has type `{found}`",
            es: "el argumento {position} de `{name}` debe ser de tipo `{expected}`, pero es de tipo `{found}`",
        }
        BareComparison { operator: &'static str } = "space-bare-comparison" {
            en: "comparisons joined by `{operator}` need parentheses, as `{operator}` binds tighter than they do",
            es: "las comparaciones unidas con `{operator}` necesitan paréntesis, porque `{operator}` tiene más prioridad que ellas",
            help: { en: "write `(a < b) {operator} (c < d)`", es: "escribe `(a < b) {operator} (c < d)`" },
        }
        NotConstant = "space-not-constant" {
            en: "only `int` literals and arithmetic operators can be used here",
            es: "aquí solo se pueden usar literales `int` y operadores aritméticos",
            help: {
                en: "array sizes and case numbers must be known before the program runs",
                es: "los tamaños de los arrays y los números de los casos deben conocerse antes de ejecutar el programa",
            },
        }
        UndefinedConstant = "space-undefined-constant" {
            en: "this has no value: it divides by zero or has a negative exponent",
            es: "esto no tiene valor: divide entre cero o tiene un exponente negativo",
        }
        EmptyArray { size: i64 } = "space-array-size" {
            en: "the size of an array must be at least 1, but this is {size}",
            es: "el tamaño de un array debe ser al menos 1, pero este es {size}",
        }
        HugeArray { limit: i32 } = "space-array-too-large" {
            en: "this array has more than the limit of {limit} elements",
            es: "este array supera el límite de {limit} elementos",
        }
        CaseOrder { expected: i64, found: i64 } = "space-case-order" {
            en: "this must be `case {expected}`, not `case {found}`",
            es: "aquí debe ir `case {expected}`, no `case {found}`",
            help: {
                en: "cases are numbered 1, 2, 3 and so on, with no gaps; other values go to `default`",
                es: "los casos se numeran 1, 2, 3..., sin saltos; los demás valores van a `default`",
            },
        }
    }
}
