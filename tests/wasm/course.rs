//! `--classic`: the modules have just the original interfaces, and run on hosts that know no more.

use libtest_mimic::{Failed, Trial};
use wasmi::{Caller, Error, Linker, Store};

use crate::case::{build, same, scratch};
use crate::engine::load;

const NPP: &str = "
principal() {
    lista<entero>[3] v = {4, 5, 6};
    imprime(7);
    imprime(verdad);
    mientras (verdad) {
        entero i = lee();
        si (i == 9) { imprime(nuevo lista<entero>[90000000]); }
        imprime(60 / v[i] / i);
    }
}";

const JAJALANG: &str = "
diver tronco() {
    vector(ent, 3) v = nuevo [4, 5, 6];
    escribirEnt(7);
    escribirBin(facto);
    mientras facto {
        ent i = leerEnt();
        escribirEnt(60 / v[i] / i);
    }
}";

pub fn trials() -> Vec<Trial> {
    let npp = ["exceptionHandler", "print", "read"];
    let jajalang = ["exceptionHandler", "print", "scan", "init", "memory"];
    vec![
        Trial::test("classic Ñ++", move || {
            let runs = [(3, Some(1)), (-1, Some(1)), (0, Some(2)), (9, Some(3))];
            check("a.npp", NPP, &npp, &runs)
        }),
        Trial::test("classic JajaLANG", move || {
            check("a.jaja", JAJALANG, &jajalang, &[(3, Some(1)), (-1, Some(2)), (0, None)])
        }),
    ]
}

/// Checks the names that a module imports and exports. Then, for each run, the program reads 1 and
/// then a number that makes it fail with a code, or else trap.
fn check(
    name: &str,
    program: &str,
    names: &[&str],
    runs: &[(i32, Option<i32>)],
) -> Result<(), Failed> {
    let module = load(&build(&scratch(name, program)?.1, &["--classic"])?)?;
    let mut exports: Vec<_> = module.exports().map(|export| export.name()).collect();
    exports.sort_unstable();
    same(&Vec::from_iter(module.imports().map(|import| import.name()).chain(exports))[..], names)?;
    type Streams = (Vec<i32>, Vec<i32>);
    let mut linker = Linker::<Streams>::new(module.engine());
    linker
        .func_wrap("runtime", names[0], |code: i32| Err::<(), _>(Error::i32_exit(code)))?
        .func_wrap("runtime", names[1], |mut host: Caller<Streams>, value: i32| {
            host.data_mut().1.push(value)
        })?
        .func_wrap("runtime", names[2], |mut host: Caller<Streams>| host.data_mut().0.remove(0))?;
    runs.iter().try_for_each(|&(fatal, code)| {
        let mut store = Store::new(module.engine(), (vec![1, fatal], Vec::new()));
        store.set_fuel(u64::MAX)?;
        let error =
            linker.instantiate_and_start(&mut store, &module).err().ok_or("it did not fail")?;
        same((error.i32_exit_status(), &store.data().1[..]), (code, &[7, 1, 12][..]))
    })
}
