//! JajaLANG's types, with structural equivalence decided by unification.
//!
//! Every mention of a type makes a new node. Comparing two nodes merges them into one *class*, as
//! in union-find, before it compares their parts: so a recursive record ends the comparison, and
//! no pair is compared twice. A failed comparison undoes nothing, since it ends the compilation.
//! When checking is over, values can only flow between types of one class.

use std::cell::Cell;
use std::rc::Rc;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Type(u32);

#[derive(Clone, Debug)]
pub enum Kind {
    Integer,
    Boolean,
    /// The type of `nulo` where nothing says what it points to.
    Null,
    Pointer(Type),
    Vector(Type, u32),
    /// `T[]`.
    Array(Type),
    /// The fields are sorted by name.
    Record(Rc<[(Rc<str>, Type)]>),
}

struct Node {
    kind: Kind,
    /// The name that a record was defined with.
    name: Option<Rc<str>>,
    depth: usize,
    /// A node that is nearer to the one that stands for the class, or that very node.
    parent: Cell<Type>,
    holds_arrays: Cell<Option<bool>>,
}

pub struct Types {
    nodes: Vec<Node>,
}

impl Type {
    pub const INTEGER: Type = Type(0);
    pub const BOOLEAN: Type = Type(1);
    pub const NULL: Type = Type(2);
}

impl Default for Types {
    fn default() -> Types {
        let mut types = Types { nodes: Vec::new() };
        for kind in [Kind::Integer, Kind::Boolean, Kind::Null] {
            types.add(kind);
        }
        types
    }
}

impl Types {
    pub fn add(&mut self, kind: Kind) -> Type {
        let (ty, depth) = (Type(self.nodes.len() as u32), self.depth_of(&kind));
        self.nodes.push(Node {
            kind,
            name: None,
            depth,
            parent: Cell::new(ty),
            holds_arrays: Cell::new(None),
        });
        ty
    }

    /// A record whose fields, which may mention it, are given later to [`Types::complete`].
    pub fn start_record(&mut self, name: Rc<str>) -> Type {
        let record = self.add(Kind::Record(Rc::new([])));
        self.nodes[record.0 as usize].name = Some(name);
        record
    }

    pub fn complete(&mut self, record: Type, kind: Kind) {
        let depth = self.depth_of(&kind);
        let node = &mut self.nodes[record.0 as usize];
        (node.kind, node.depth) = (kind, depth);
    }

    fn node(&self, ty: Type) -> &Node {
        &self.nodes[ty.0 as usize]
    }

    pub fn kind(&self, ty: Type) -> &Kind {
        &self.node(ty).kind
    }

    /// How many levels of types it is made of.
    pub fn depth(&self, ty: Type) -> usize {
        self.node(ty).depth
    }

    fn depth_of(&self, kind: &Kind) -> usize {
        match kind {
            Kind::Integer | Kind::Boolean | Kind::Null => 0,
            Kind::Pointer(inner) | Kind::Vector(inner, _) | Kind::Array(inner) => {
                self.depth(*inner) + 1
            }
            Kind::Record(fields) => {
                fields.iter().map(|field| self.depth(field.1) + 1).max().unwrap_or(0)
            }
        }
    }

    /// The type that represents all those found equal to this one (union-find's *find*).
    pub fn class(&self, mut ty: Type) -> Type {
        loop {
            let parent = self.node(ty).parent.get();
            if parent == ty {
                return ty;
            }
            self.node(ty).parent.set(self.node(parent).parent.get());
            ty = parent;
        }
    }

    /// Whether two types are equal. If they are not, the program must be refused.
    pub fn unify(&self, first: Type, second: Type) -> bool {
        let mut pending = Vec::new();
        let mut pair = Some((first, second));
        while let Some((first, second)) = pair {
            let (first, second) = (self.class(first), self.class(second));
            let (older, newer) = if first.0 < second.0 { (first, second) } else { (second, first) };
            self.node(newer).parent.set(older);
            match (self.kind(first), self.kind(second)) {
                _ if first == second => {}
                (Kind::Pointer(one), Kind::Pointer(other))
                | (Kind::Array(one), Kind::Array(other)) => pending.push((*one, *other)),
                (Kind::Vector(one, length), Kind::Vector(other, same)) if length == same => {
                    pending.push((*one, *other))
                }
                (Kind::Record(one), Kind::Record(other))
                    if one.iter().map(|field| &field.0).eq(other.iter().map(|field| &field.0)) =>
                {
                    pending
                        .extend(one.iter().zip(other.iter()).map(|(one, other)| (one.1, other.1)));
                }
                _ => return false,
            }
            pair = pending.pop();
        }
        true
    }

    /// The type of the elements of an array or a vector, or of the target of a pointer.
    pub fn inner(&self, ty: Type) -> Type {
        match self.kind(ty) {
            Kind::Pointer(inner) | Kind::Vector(inner, _) | Kind::Array(inner) => *inner,
            _ => unreachable!("the checker has seen to it"),
        }
    }

    pub fn fields(&self, record: Type) -> &[(Rc<str>, Type)] {
        if let Kind::Record(fields) = self.kind(record) { fields } else { &[] }
    }

    pub fn is_pointer(&self, ty: Type) -> bool {
        matches!(self.kind(ty), Kind::Pointer(_) | Kind::Null)
    }

    pub fn is_array(&self, ty: Type) -> bool {
        matches!(self.kind(ty), Kind::Array(_))
    }

    /// Whether it is a vector or a record, whose values are not scalars in the IR.
    pub fn is_aggregate(&self, ty: Type) -> bool {
        matches!(self.kind(ty), Kind::Vector(..) | Kind::Record(_))
    }

    /// Whether a value of this type is, or has among its parts, a `T[]`.
    pub fn holds_arrays(&self, ty: Type) -> bool {
        let node = self.node(ty);
        let holds = node.holds_arrays.get().unwrap_or_else(|| match &node.kind {
            Kind::Array(_) => true,
            Kind::Vector(element, _) => self.holds_arrays(*element),
            Kind::Record(fields) => fields.iter().any(|field| self.holds_arrays(field.1)),
            _ => false,
        });
        node.holds_arrays.set(Some(holds));
        holds
    }

    /// The type as a program would write it.
    pub fn name(&self, ty: Type) -> String {
        self.spell(ty, true)
    }

    /// Only the outermost nameless record shows its fields, which keeps the text short.
    fn spell(&self, ty: Type, with_fields: bool) -> String {
        match (self.kind(ty), &self.node(ty).name) {
            (_, Some(name)) => name.to_string(),
            (Kind::Integer, _) => "ent".into(),
            (Kind::Boolean, _) => "bin".into(),
            (Kind::Null, _) => "nulo".into(),
            (Kind::Pointer(target), _) => self.spell(*target, with_fields) + "@",
            (Kind::Array(element), _) => self.spell(*element, with_fields) + "[]",
            (Kind::Vector(element, length), _) => {
                format!("vector({}, {length})", self.spell(*element, with_fields))
            }
            (Kind::Record(fields), _) if with_fields => {
                let fields: Vec<_> = fields
                    .iter()
                    .map(|(name, ty)| format!("{name}: {}", self.spell(*ty, false)))
                    .collect();
                format!("registro {{ {} }}", fields.join(", "))
            }
            (Kind::Record(_), _) => "registro { ... }".into(),
        }
    }
}
