//! Data layout: the IR type of each JajaLANG type, and its debug info.

use super::Lowerer;
use crate::ir::{self, Form, Scalar, Shape, ShapeId};
use crate::languages::jajalang::types::{Kind, Type};

impl Lowerer<'_> {
    pub(super) fn storage(&mut self, ty: Type) -> ir::Type {
        let class = self.types.class(ty);
        let storage = match self.types.kind(class) {
            Kind::Integer => return Scalar::Int.into(),
            Kind::Boolean => return Scalar::Bool.into(),
            Kind::Null | Kind::Pointer(_) | Kind::Array(_) => return Scalar::Pointer.into(),
            _ if self.generated.storage.contains_key(&class) => {
                return self.generated.storage[&class].clone();
            }
            Kind::Vector(element, length) => ir::Type::array(self.storage(*element), *length),
            Kind::Record(fields) => {
                let fields =
                    fields.iter().map(|(name, ty)| (name.to_string(), self.storage(*ty))).collect();
                ir::Type::Record(self.module.add_record(self.label(class), fields))
            }
        };
        self.generated.storage.insert(class, storage.clone());
        storage
    }

    /// The storage of a type that is not a vector or a record.
    pub(super) fn scalar_type(&mut self, ty: Type) -> Scalar {
        self.storage(ty).scalar().expect("aggregates are built in place")
    }

    /// A short word for a type, to go in the names of what is made for it.
    pub(super) fn label(&self, ty: Type) -> String {
        let name = self.types.name(ty).replace("[]", "_array").replace('@', "_pointer");
        name.chars()
            .take_while(|&letter| letter.is_alphanumeric() || letter == '_')
            .take(40)
            .collect()
    }

    pub(super) fn shape(&mut self, ty: Type) -> ShapeId {
        let class = self.types.class(ty);
        if let Some(&shape) = self.generated.shapes.get(&class) {
            return shape;
        }
        let form = match self.types.kind(class) {
            Kind::Integer | Kind::Null => Form::Number(Scalar::Int),
            Kind::Boolean => Form::Named(Scalar::Bool, vec!["fake".into(), "facto".into()]),
            Kind::Pointer(target) => Form::Pointer(self.shape(*target)),
            Kind::Vector(element, length) => Form::Array(self.shape(*element), *length),
            Kind::Array(element) => Form::Vector(self.shape(*element)),
            Kind::Record(_) => return self.record_shape(class),
        };
        let shape = self.module.shape(self.types.name(class), form);
        self.generated.shapes.insert(class, shape);
        shape
    }

    /// A record gets its number before its fields do, since they may point to it.
    fn record_shape(&mut self, record: Type) -> ShapeId {
        let position = self.module.shapes.len();
        self.module
            .shapes
            .push(Shape { name: self.types.name(record), form: Form::Record(Vec::new()) });
        self.generated.shapes.insert(record, ShapeId(position as u32));
        let fields = self.types.fields(record).iter();
        let fields = fields.map(|(name, ty)| (name.to_string(), self.shape(*ty))).collect();
        self.module.shapes[position].form = Form::Record(fields);
        ShapeId(position as u32)
    }
}
