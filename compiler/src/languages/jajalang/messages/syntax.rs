//! JajaLANG's own syntax errors.

use pq_source::messages;

messages! {
    pub enum Syntax {
        NotAStatement = "jaja-not-a-statement" {
            en: "this is neither an assignment nor a call, so it is not a statement",
            es: "esto no es una asignación ni una llamada, así que no es una instrucción",
            help: {
                en: "a call needs `()`, and a declaration needs a type; there is no `break` or `continue`",
                es: "una llamada necesita `()` y una declaración necesita un tipo; no existen `break` ni `continue`",
            },
        }
        BadPath = "jaja-import-path" {
            en: "`#traficar` needs a path that ends in `.jaja`, with no quotes or blanks",
            es: "`#traficar` necesita una ruta terminada en `.jaja`, sin comillas ni espacios",
            help: { en: "write `#traficar lib/lists.jaja`", es: "escribe `#traficar lib/listas.jaja`" },
        }
        BadDirective = "jaja-directive" {
            en: "`#` can only start `#traficar`",
            es: "`#` solo puede iniciar `#traficar`",
            help: {
                en: "import with `#traficar file.jaja`; a comment starts with `//`",
                es: "importa con `#traficar archivo.jaja`; un comentario empieza por `//`",
            },
        }
        NotAtTop { word: &'static str } = "jaja-not-at-top-level" {
            en: "`{word}` cannot be inside a block",
            es: "`{word}` no puede ir dentro de un bloque",
            help: { en: "move it out of every `{{ }}`", es: "sácalo de todas las llaves" },
        }
        NoText = "jaja-text" {
            en: "JajaLANG has no strings or characters",
            es: "JajaLANG no tiene cadenas ni caracteres",
        }
        NoReals = "jaja-real" {
            en: "JajaLANG has no numbers with a decimal point",
            es: "JajaLANG no tiene números con decimales",
        }
        CommaInParameters = "jaja-comma-in-parameters" {
            en: "parameters are separated by `->`, not by commas",
            es: "los parámetros se separan con `->`, no con comas",
            help: {
                en: "write `diver f(a: ent -> b: ent)`; the commas are for calls",
                es: "escribe `diver f(a: ent -> b: ent)`; las comas son para las llamadas",
            },
        }
        ResultArrow = "jaja-result-type" {
            en: "the type of the result goes after the parameters and a `->`",
            es: "el tipo del resultado va detrás de los parámetros y de una `->`",
            help: { en: "write `diver f() -> ent {{ ... }}`", es: "escribe `diver f() -> ent {{ ... }}`" },
        }
        TypeBeforeName = "jaja-type-before-name" {
            en: "a parameter or a field has its name first, and then `:` and its type",
            es: "un parámetro o un campo lleva primero su nombre, y después `:` y su tipo",
            help: { en: "write `n: ent`", es: "escribe `n: ent`" },
        }
        SemicolonInFields = "jaja-semicolon-in-fields" {
            en: "fields are separated by commas, not by `;`",
            es: "los campos se separan con comas, no con `;`",
        }
        MissingDiver { name: String } = "jaja-missing-diver" {
            en: "a function starts with `diver`",
            es: "una función empieza por `diver`",
            help: {
                en: "write `diver {name}(...) {{ ... }}`, with `-> ent` before the `{{` if it returns an `ent`",
                es: "escribe `diver {name}(...) {{ ... }}`, con `-> ent` antes de la `{{` si devuelve un `ent`",
            },
        }
        LoopHeading = "jaja-para-heading" {
            en: "a `para` takes a name, `=`, its first value, `->` and its bound",
            es: "un `para` lleva un nombre, `=`, su valor inicial, `->` y su límite",
            help: {
                en: "`para i = 0 -> 10 {{ ... }}` counts from 0 to 9",
                es: "`para i = 0 -> 10 {{ ... }}` cuenta de 0 a 9",
            },
        }
        ElseIf = "jaja-sino-si" {
            en: "a further condition goes straight after `sino`, with no `si`",
            es: "la siguiente condición va justo detrás de `sino`, sin `si`",
            help: { en: "write `sino x > 0 {{ ... }}`", es: "escribe `sino x > 0 {{ ... }}`" },
        }
        Increment = "jaja-increment" {
            en: "JajaLANG has no `++` or `--`",
            es: "en JajaLANG no existen `++` ni `--`",
            help: { en: "write `x += 1;` or `x -= 1;`", es: "escribe `x += 1;` o `x -= 1;`" },
        }
        ArrowField = "jaja-arrow-field" {
            en: "`->` does not follow a pointer",
            es: "`->` no sirve para seguir un puntero",
            help: { en: "write `(@p).field`", es: "escribe `(@p).campo`" },
        }
        Star = "jaja-star" {
            en: "pointers are written with `@`, not with `*`",
            es: "los punteros se escriben con `@`, no con `*`",
            help: {
                en: "`ent@ p;` declares one, and `@p` is what it points to",
                es: "`ent@ p;` declara uno, y `@p` es aquello a lo que apunta",
            },
        }
        NewArray = "jaja-nuevo-array" {
            en: "an array of a given size is made without `nuevo`",
            es: "un array de un tamaño dado se crea sin `nuevo`",
            help: { en: "write `ent a[] = ent[n];`", es: "escribe `ent a[] = ent[n];`" },
        }
        SizeAndValue = "jaja-size-and-value" {
            en: "an array is declared with a size or with a value, but not with both",
            es: "un array se declara con un tamaño o con un valor, pero no con ambos",
            help: { en: "write `ent a[] = [1, 2, 3];`", es: "escribe `ent a[] = [1, 2, 3];`" },
        }
        SizeAfterType = "jaja-size-after-type" {
            en: "the size of an array goes after the name, not after the type",
            es: "el tamaño de un array va detrás del nombre, no del tipo",
            help: {
                en: "write `ent a[3];`, or `vector(ent, 3) a;` for a size that never changes",
                es: "escribe `ent a[3];`, o `vector(ent, 3) a;` si el tamaño no va a cambiar",
            },
        }
    }
}
