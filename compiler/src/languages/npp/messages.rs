//! The messages that only Ñ++ needs, by the phase that finds them.

use pq_source::{Locale, Wording, messages};

/// The kinds of thing that a name can stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Variable,
    Constant,
    Function,
    Type,
}

impl Wording for Role {
    fn word(&self, locale: Locale) -> String {
        let (english, spanish) = match self {
            Role::Variable => ("a variable", "una variable"),
            Role::Constant => ("an enum's constant", "una constante de un enum"),
            Role::Function => ("a function", "una función"),
            Role::Type => ("a type", "un tipo"),
        };
        locale.pick(english, spanish).to_owned()
    }
}

messages! {
    pub enum Syntax {
        NoMain = "npp-no-main" {
            en: "the program has no `principal`",
            es: "el programa no tiene función `principal`",
            help: {
                en: "end it with `principal() {{ … }}`, where it starts to run",
                es: "termínalo con `principal() {{ … }}`, que es donde empieza a ejecutarse",
            },
        }
        TypedMain = "npp-typed-main" {
            en: "`principal` is written without a result type",
            es: "`principal` se escribe sin tipo de retorno",
            help: { en: "write `principal() {{ … }}`", es: "escribe `principal() {{ … }}`" },
        }
        AfterMain = "npp-after-main" {
            en: "nothing can come after `principal`",
            es: "después de `principal` no puede haber nada",
            help: {
                en: "move this above `principal`, or check that no `}}` has closed it too early",
                es: "pon esto antes de `principal`, o comprueba que ninguna `}}` lo cierra antes de tiempo",
            },
        }
        MisplacedStop = "npp-misplaced-stop" {
            en: "`¡para!` can only be the last statement of a `caso` or of `porDefecto`",
            es: "`¡para!` solo puede ser la última instrucción de un `caso` o de `porDefecto`",
            help: {
                en: "to leave a loop early, add a `buleano` variable to its condition",
                es: "para salir antes de un bucle, añade una variable de tipo `buleano` a su condición",
            },
        }
        StopSpelling = "npp-stop-spelling" {
            en: "`¡para!` is written with both its marks and no spaces",
            es: "`¡para!` se escribe con los dos signos y sin espacios",
        }
        OutsideArm = "npp-outside-arm" {
            en: "this is in no arm of the `selecciona`",
            es: "esto no está en ninguna rama del `selecciona`",
            help: {
                en: "an arm starts with `caso …:` or `porDefecto:`, and `¡para!;` ends it",
                es: "una rama empieza con `caso …:` o `porDefecto:`, y `¡para!;` la termina",
            },
        }
        DefaultNotLast = "npp-default-not-last" {
            en: "no arm can come after `porDefecto`",
            es: "después de `porDefecto` no puede haber más ramas",
        }
        Selector = "npp-selector" {
            en: "`selecciona` takes only the name of a variable",
            es: "`selecciona` solo admite el nombre de una variable",
            help: {
                en: "put the value in a variable first",
                es: "guarda antes el valor en una variable",
            },
        }
        ElseIf = "npp-else-if" {
            en: "Ñ++ has no `sino si`",
            es: "en Ñ++ no existe `sino si`",
            help: {
                en: "put the second `si` in braces: `sino {{ si (…) {{ … }} }}`",
                es: "pon el segundo `si` entre llaves: `sino {{ si (…) {{ … }} }}`",
            },
        }
        ElseWithoutIf = "npp-else-without-if" {
            en: "this `sino` does not follow the `}}` of a `si`",
            es: "este `sino` no va justo después de la `}}` de un `si`",
        }
        NoIncrement = "npp-no-increment" {
            en: "Ñ++ has no `++`, `--` or operators like `+=`",
            es: "en Ñ++ no existen `++`, `--` ni operadores como `+=`",
            help: {
                en: "write the whole assignment, as in `i = i + 1`",
                es: "escribe la asignación completa, como en `i = i + 1`",
            },
        }
        AccessSection = "npp-access-section" {
            en: "`publico` and `privado` take no `:`",
            es: "`publico` y `privado` no llevan `:`",
            help: {
                en: "write one before each member, as in `publico entero x;`",
                es: "escribe uno delante de cada miembro, como en `publico entero x;`",
            },
        }
        AccessAfterBracket = "npp-access-after-bracket" {
            en: "`.` and `[` cannot follow this `)`",
            es: "detrás de este `)` no puede ir `.` ni `[`",
            help: {
                en: "for `(@p).f` write `@p.f`; put a function's result in a variable first",
                es: "en vez de `(@p).f` escribe `@p.f`; el resultado de una función guárdalo antes en una variable",
            },
        }
        SemicolonAfterHeading = "npp-semicolon-after-heading" {
            en: "a body in braces must follow this heading, not a `;`",
            es: "tras esta cabecera debe ir un cuerpo entre llaves, no un `;`",
        }
        ListType = "npp-list-syntax" {
            en: "the type of a list is written `lista<T>[N]`, with a number for N",
            es: "el tipo de una lista se escribe `lista<T>[N]`, donde N es un número",
            help: {
                en: "for ten integers, write `lista<entero>[10] v`",
                es: "para diez enteros, escribe `lista<entero>[10] v`",
            },
        }
        LoopStart = "npp-loop-start" {
            en: "the first part of a `paraCada` is a declaration, or empty",
            es: "la primera parte de un `paraCada` es una declaración, o queda vacía",
            help: {
                en: "write `paraCada (entero i = 0; …)`, or assign before the loop and write `paraCada (; …)`",
                es: "escribe `paraCada (entero i = 0; …)`, o asigna antes del bucle y escribe `paraCada (; …)`",
            },
        }
        NoText = "npp-no-text" {
            en: "Ñ++ has no strings or characters",
            es: "en Ñ++ no hay cadenas ni caracteres",
        }
        Underscore = "npp-underscore" {
            en: "a name must start with a letter, not with `_`",
            es: "un nombre debe empezar por una letra, no por `_`",
        }
    }
}

messages! {
    pub enum NameError {
        WrongRole { name: String, found: Role, wanted: Role } = "npp-wrong-role" {
            en: "`{name}` is {found}, but {wanted} is needed here",
            es: "`{name}` es {found}, pero aquí hace falta {wanted}",
        }
        DeclaredLater { name: String } = "npp-declared-later" {
            en: "`{name}` is used before its declaration",
            es: "`{name}` se usa antes de su declaración",
            help: {
                en: "functions and variables can be used only below where they are declared",
                es: "las funciones y las variables solo se pueden usar por debajo de donde se declaran",
            },
        }
        SecondReturn = "npp-second-return" {
            en: "a function can have only one `devuelve`",
            es: "una función solo puede tener un `devuelve`",
            help: {
                en: "keep the result in a variable, and return that at the end",
                es: "guarda el resultado en una variable y devuélvela al final",
            },
        }
        NoResultType { name: String, class: String } = "npp-no-result-type" {
            en: "`{name}` has no result type, and is not a constructor of `{class}`",
            es: "`{name}` no tiene tipo de retorno, y no es un constructor de `{class}`",
            help: {
                en: "write a type such as `vacio` before it, or call it `{class}`",
                es: "ponle delante un tipo, como `vacio`, o llámalo `{class}`",
            },
        }
    }
}

messages! {
    pub enum TypeError {
        VoidValue = "npp-void-value" {
            en: "`vacio` has no values, and can only be a function's result type",
            es: "`vacio` no tiene valores, y solo puede ser el tipo de retorno de una función",
        }
        EmptyList = "npp-empty-list" {
            en: "a list must have at least one element",
            es: "una lista debe tener al menos un elemento",
        }
        CyclicAlias { name: String } = "npp-cyclic-alias" {
            en: "the alias `{name}` is defined in terms of itself",
            es: "el alias `{name}` se define en función de sí mismo",
        }
        ContainsItself { name: String } = "npp-contains-itself" {
            en: "`{name}` contains itself, so it would have no end",
            es: "`{name}` se contiene a sí mismo, así que su tamaño sería infinito",
            help: { en: "use a pointer: `{name}*`", es: "usa un puntero: `{name}*`" },
        }
        AggregateResult { found: String } = "npp-aggregate-result" {
            en: "a function cannot return a list, a structure or an object, such as `{found}`",
            es: "una función no puede devolver una lista, una estructura ni un objeto, como `{found}`",
            help: {
                en: "fill a `{found}&` parameter, or return a `{found}*`",
                es: "rellena un parámetro `{found}&`, o devuelve un `{found}*`",
            },
        }
        ReturnWithoutValue { name: String, expected: String } = "npp-return-without-value" {
            en: "`{name}` returns `{expected}`, so `devuelve` needs a value",
            es: "`{name}` devuelve `{expected}`, así que `devuelve` necesita un valor",
        }
        ReturnWithValue { name: String } = "npp-return-with-value" {
            en: "`{name}` returns nothing, so `devuelve` takes no value here",
            es: "`{name}` no devuelve nada, así que aquí `devuelve` no lleva valor",
            help: { en: "write `devuelve;`", es: "escribe `devuelve;`" },
        }
        NotAssignable = "npp-not-assignable" {
            en: "only a variable, an element, a field or an `@` access can be assigned to",
            es: "solo se puede asignar a una variable, un elemento, un campo o un acceso con `@`",
            help: {
                en: "to write through a pointer, use `@p = …`; `*x` is the address of `x`",
                es: "para escribir a través de un puntero, usa `@p = …`; `*x` es la dirección de `x`",
            },
        }
        NoAddress = "npp-no-address" {
            en: "only a variable, an element, a field or an `@` access has an address for `*` to take",
            es: "`*` solo puede tomar la dirección de una variable, un elemento, un campo o un acceso con `@`",
        }
        ReferenceArgument { name: String } = "npp-reference-argument" {
            en: "`{name}` is passed by reference, so it needs a variable, an element or a field",
            es: "`{name}` se pasa por referencia, así que necesita una variable, un elemento o un campo",
            help: {
                en: "put the value in a variable and pass that, or remove the parameter's `&`",
                es: "guarda el valor en una variable y pásala, o quita el `&` del parámetro",
            },
        }
        ConstantSelector = "npp-constant-selector" {
            en: "`selecciona` takes a variable, and this is a constant",
            es: "`selecciona` necesita una variable, y esto es una constante",
        }
        NotScalar { keyword: &'static str, found: String } = "npp-not-scalar" {
            en: "`{keyword}` cannot take a whole `{found}`",
            es: "`{keyword}` no admite un valor completo de tipo `{found}`",
            help: {
                en: "give it one element or field at a time",
                es: "pásale los elementos o los campos de uno en uno",
            },
        }
        NotAList { found: String } = "npp-not-a-list" {
            en: "this has type `{found}`, which is not a `lista` and cannot be indexed",
            es: "esto es de tipo `{found}`, que no es una `lista` y no admite índices",
        }
        NotAPointer { found: String } = "npp-not-a-pointer" {
            en: "`@` follows a pointer, but this has type `{found}`",
            es: "`@` sirve para seguir un puntero, pero esto es de tipo `{found}`",
            help: {
                en: "`@` binds first: to follow a field or element, write `@(s.f)` or `@(v[i])`; an address is `*x`",
                es: "`@` se aplica primero: para seguir un campo o un elemento, escribe `@(s.f)` o `@(v[i])`; la dirección es `*x`",
            },
        }
        NoMembers { found: String } = "npp-no-members" {
            en: "this has type `{found}`, which has no fields or methods",
            es: "esto es de tipo `{found}`, que no tiene campos ni métodos",
        }
        FieldCalled { name: String } = "npp-field-called" {
            en: "`{name}` is a field, not a method",
            es: "`{name}` es un campo, no un método",
            help: { en: "remove the parentheses", es: "quita los paréntesis" },
        }
        MethodNotCalled { name: String } = "npp-method-not-called" {
            en: "`{name}` is a method, not a field",
            es: "`{name}` es un método, no un campo",
            help: { en: "call it: `{name}(…)`", es: "llámalo: `{name}(…)`" },
        }
        Private { name: String, class: String } = "npp-private-member" {
            en: "`{name}` is `privado`, so only the code of `{class}` can use it",
            es: "`{name}` es `privado`, así que solo lo puede usar el código de `{class}`",
            help: {
                en: "a member is `privado` unless it is declared `publico`",
                es: "un miembro es `privado` si no se declara `publico`",
            },
        }
        NotAClass { name: String } = "npp-not-a-class" {
            en: "`{name}` is not a class, so it has no constructors",
            es: "`{name}` no es una clase, así que no tiene constructores",
            help: {
                en: "write `nuevo {name}`, without parentheses, for a pointer to a new one",
                es: "escribe `nuevo {name}`, sin paréntesis, para obtener un puntero a un valor nuevo",
            },
        }
        NoConstructor { class: String, given: String } = "npp-no-constructor" {
            en: "`{class}` has no constructor that takes `({given})`",
            es: "`{class}` no tiene ningún constructor que reciba `({given})`",
        }
        AmbiguousConstructor { class: String, given: String } = "npp-ambiguous-constructor" {
            en: "more than one constructor of `{class}` takes `({given})`",
            es: "hay más de un constructor de `{class}` que admite `({given})`",
            help: {
                en: "put the argument in a variable of the type that you mean",
                es: "guarda el argumento en una variable del tipo que quieras usar",
            },
        }
        MisplacedLiteral { expected: String } = "npp-misplaced-literal" {
            en: "this is a list in braces, but `{expected}` is needed here",
            es: "esto es una lista entre llaves, pero aquí hace falta `{expected}`",
        }
        LiteralShape { list: String } = "npp-literal-shape" {
            en: "this literal does not have the shape of `{list}`",
            es: "este literal no tiene la forma de `{list}`",
            help: {
                en: "its values are stored one after another: missing ones are zero, and surplus ones are dropped",
                es: "sus valores se guardan uno tras otro: los que faltan valen cero y los que sobran se descartan",
            },
        }
    }
}
