//! Types, bounds and signatures as text that does not depend on private paths or on parameters' names.

use rustdoc_types::{
    AssocItemConstraintKind, Crate, Function, GenericArg, GenericArgs, GenericBound, GenericParamDefKind,
    Generics, Id, Path, Term, TraitBoundModifier, Type, WherePredicate,
};

#[derive(Clone, Copy)]
pub struct Printer<'a> {
    pub library: &'a Crate,
    /// The type that `Self` stands for, which is printed so however the source spells it.
    pub self_type: Option<&'a str>,
}

impl Printer<'_> {
    /// An item's crate and its own name, since the modules between may be private and may change.
    pub fn name(self, id: Id) -> Option<String> {
        let Some(summary) = self.library.paths.get(&id) else {
            let root = self.library.index[&self.library.root].name.as_ref()?;
            return Some(format!("{root}::{}", self.library.index.get(&id)?.name.as_ref()?));
        };
        Some(match Vec::from_iter(summary.path.iter().map(String::as_str))[..] {
            ["std" | "core" | "alloc", module @ ("io" | "fmt"), .., name] => format!("{module}::{name}"),
            ["std" | "core" | "alloc", .., name] | [name] => name.into(),
            [root, .., name] => format!("{root}::{name}"),
            [] => return None,
        })
    }

    pub fn path(self, path: &Path) -> String {
        self.name(path.id).unwrap_or_else(|| path.path.clone()) + &self.arguments(path.args.as_deref())
    }

    pub fn ty(self, ty: &Type) -> String {
        let text = match ty {
            Type::ResolvedPath(path) => self.path(path),
            Type::Generic(name) | Type::Primitive(name) => name.clone(),
            Type::Tuple(types) if types.len() == 1 => format!("({},)", self.ty(&types[0])),
            Type::Tuple(types) => self.call(types.iter(), None),
            Type::Slice(element) => format!("[{}]", self.ty(element)),
            Type::Array { type_, len } => format!("[{}; {len}]", self.ty(type_)),
            Type::ImplTrait(bounds) => format!("impl {}", self.bounds(bounds)),
            Type::DynTrait(object) => {
                let traits = object.traits.iter().map(|poly| self.path(&poly.trait_));
                format!("dyn {}", sorted(traits.chain(object.lifetime.clone()), " + "))
            }
            Type::FunctionPointer(pointer) => {
                let inputs = pointer.sig.inputs.iter().map(|(_, ty)| ty);
                format!("fn{}", self.call(inputs, pointer.sig.output.as_ref()))
            }
            Type::BorrowedRef { lifetime, is_mutable, type_ } => {
                let lifetime = lifetime.as_ref().map_or(String::new(), |name| format!("{name} "));
                format!("&{lifetime}{}{}", if *is_mutable { "mut " } else { "" }, self.ty(type_))
            }
            Type::RawPointer { is_mutable, type_ } => {
                format!("*{} {}", if *is_mutable { "mut" } else { "const" }, self.ty(type_))
            }
            Type::QualifiedPath { name, args, self_type, .. } => {
                format!("{}::{name}{}", self.ty(self_type), self.arguments(args.as_deref()))
            }
            Type::Pat { .. } | Type::Infer => "_".into(),
        };
        if self.self_type == Some(&text) { "Self".into() } else { text }
    }

    /// Without `const`, which a function may gain.
    pub fn function(self, function: &Function) -> String {
        let Function { sig, generics, header, .. } = function;
        let qualifiers = [(header.is_async, "async "), (header.is_unsafe, "unsafe ")];
        let qualifiers = String::from_iter(qualifiers.iter().filter(|(has, _)| *has).map(|(_, word)| *word));
        // The name tells a method from an associated function that takes the same type.
        let receiver =
            if sig.inputs.first().is_some_and(|(name, _)| name == "self") { "method" } else { "fn" };
        let call = self.call(sig.inputs.iter().map(|(_, ty)| ty), sig.output.as_ref());
        format!("{qualifiers}{receiver}{}{call}{}", self.parameters(generics), self.conditions(generics))
    }

    /// The generic parameters, without their bounds.
    pub fn parameters(self, generics: &Generics) -> String {
        angled(generics.params.iter().filter_map(|parameter| {
            let name = &parameter.name;
            match &parameter.kind {
                GenericParamDefKind::Type { is_synthetic: true, .. } => None,
                GenericParamDefKind::Type { default: Some(ty), .. } => {
                    Some(format!("{name} = {}", self.ty(ty)))
                }
                GenericParamDefKind::Const { type_, .. } => Some(format!("const {name}: {}", self.ty(type_))),
                _ => Some(name.clone()),
            }
        }))
    }

    /// All bounds as one `where` clause, wherever and in whatever order the source has them.
    pub fn conditions(self, generics: &Generics) -> String {
        let each = |subject: &str, bounds: &[GenericBound]| {
            Vec::from_iter(bounds.iter().map(|bound| format!("{subject}: {}", self.bound(bound))))
        };
        let outliving =
            |name: &str, others: &[String]| Vec::from_iter(others.iter().map(|it| format!("{name}: {it}")));
        let inline = generics.params.iter().flat_map(|parameter| match &parameter.kind {
            GenericParamDefKind::Type { bounds, is_synthetic: false, .. } => each(&parameter.name, bounds),
            GenericParamDefKind::Lifetime { outlives } => outliving(&parameter.name, outlives),
            _ => Vec::new(),
        });
        let clauses = generics.where_predicates.iter().flat_map(|predicate| match predicate {
            WherePredicate::BoundPredicate { type_, bounds, .. } => each(&self.ty(type_), bounds),
            WherePredicate::LifetimePredicate { lifetime, outlives } => outliving(lifetime, outlives),
            WherePredicate::EqPredicate { lhs, rhs } => {
                vec![format!("{} = {}", self.ty(lhs), self.term(rhs))]
            }
        });
        let all = sorted(inline.chain(clauses), ", ");
        if all.is_empty() { all } else { format!(" where {all}") }
    }

    pub fn bounds(self, bounds: &[GenericBound]) -> String {
        sorted(bounds.iter().map(|bound| self.bound(bound)), " + ")
    }

    fn bound(self, bound: &GenericBound) -> String {
        match bound {
            GenericBound::TraitBound { trait_, modifier: TraitBoundModifier::Maybe, .. } => {
                format!("?{}", self.path(trait_))
            }
            GenericBound::TraitBound { trait_, .. } => self.path(trait_),
            GenericBound::Outlives(lifetime) => lifetime.clone(),
            GenericBound::Use(captures) => {
                use rustdoc_types::PreciseCapturingArg::{Lifetime, Param};
                format!("use<{}>", join(captures.iter().map(|(Lifetime(it) | Param(it))| it.clone()), ", "))
            }
        }
    }

    fn arguments(self, arguments: Option<&GenericArgs>) -> String {
        match arguments {
            Some(GenericArgs::AngleBracketed { args, constraints }) => {
                let arguments = args.iter().filter_map(|argument| match argument {
                    GenericArg::Lifetime(name) => Some(name.clone()).filter(|name| name != "'_"),
                    GenericArg::Type(ty) => Some(self.ty(ty)),
                    GenericArg::Const(constant) => Some(constant.expr.clone()),
                    GenericArg::Infer => Some("_".into()),
                });
                angled(arguments.chain(constraints.iter().map(|constraint| match &constraint.binding {
                    AssocItemConstraintKind::Equality(term) => {
                        format!("{} = {}", constraint.name, self.term(term))
                    }
                    AssocItemConstraintKind::Constraint(bounds) => {
                        format!("{}: {}", constraint.name, self.bounds(bounds))
                    }
                })))
            }
            Some(GenericArgs::Parenthesized { inputs, output }) => self.call(inputs.iter(), output.as_ref()),
            Some(GenericArgs::ReturnTypeNotation) => "(..)".into(),
            None => String::new(),
        }
    }

    fn call<'t>(self, inputs: impl Iterator<Item = &'t Type>, output: Option<&Type>) -> String {
        let output = output.map_or(String::new(), |ty| format!(" -> {}", self.ty(ty)));
        format!("({}){output}", join(inputs.map(|ty| self.ty(ty)), ", "))
    }

    fn term(self, term: &Term) -> String {
        match term {
            Term::Type(ty) => self.ty(ty),
            Term::Constant(constant) => constant.expr.clone(),
        }
    }
}

pub fn join(parts: impl Iterator<Item = String>, separator: &str) -> String {
    Vec::from_iter(parts).join(separator)
}

pub fn sorted(parts: impl Iterator<Item = String>, separator: &str) -> String {
    join(std::collections::BTreeSet::from_iter(parts).into_iter(), separator)
}

fn angled(parts: impl Iterator<Item = String>) -> String {
    let all = join(parts, ", ");
    if all.is_empty() { all } else { format!("<{all}>") }
}
