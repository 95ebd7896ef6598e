use crate::{Variant, link::link, source};

/// A directive that cannot be followed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{shader}.wgsl:{line}: {cause}")]
#[doc(hidden)]
pub struct ComposeError {
    shader: String,
    line: usize,
    cause: &'static str,
}

impl Variant {
    /// Plain WGSL, with all directives followed.
    pub fn compose(&self) -> Result<String, ComposeError> {
        let mut composer = Composer { variant: self, included: Vec::new(), wgsl: String::new() };
        composer.expand(self.name, &format!("#include {}", self.name))?;
        if self.custom.is_empty() {
            return Ok(composer.wgsl);
        }
        composer.expand(self.name, "#include constants")?;
        Ok(link(&self.custom, &composer.wgsl, self.hides_names))
    }

    fn holds(&self, condition: &str) -> bool {
        let is_true = |term: &str| match term.trim().strip_prefix('!') {
            Some(flag) => !self.flags.contains(flag),
            None => self.flags.contains(term.trim()),
        };
        condition.split("||").any(|all| all.split("&&").all(is_true))
    }
}

struct Composer<'a> {
    variant: &'a Variant,
    included: Vec<String>,
    wgsl: String,
}

impl Composer<'_> {
    fn expand(&mut self, shader: &str, text: &str) -> Result<(), ComposeError> {
        let error = |line: usize, cause| ComposeError { shader: shader.to_owned(), line, cause };
        let mut conditions = Vec::new();
        for (line, number) in text.lines().zip(1..) {
            let kept = !conditions.contains(&false);
            match line.trim().split_once(' ').unwrap_or((line.trim(), "")) {
                ("#if", condition) => conditions.push(self.variant.holds(condition)),
                ("#else", "") => {
                    *conditions.last_mut().ok_or_else(|| error(number, "#else without #if"))? ^= true
                }
                ("#endif", "") => _ = conditions.pop().ok_or_else(|| error(number, "#endif without #if"))?,
                ("#include", name) if kept && !self.included.iter().any(|met| met == name) => {
                    let generated = (name == "generated").then_some(self.variant.generated.as_str());
                    let text = generated.or(source(name));
                    self.included.push(name.to_owned());
                    self.expand(name, text.ok_or_else(|| error(number, "no shader has this name"))?)?;
                }
                ("#include", _) => {}
                (word, _) if word.starts_with('#') => return Err(error(number, "unknown directive")),
                _ if kept => self.wgsl.extend([line, "\n"]),
                _ => {}
            }
        }
        if conditions.is_empty() { Ok(()) } else { Err(error(text.lines().count(), "#if without #endif")) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn compose(text: &str, flags: &[&'static str]) -> Result<String, ComposeError> {
        Variant { generated: text.into(), ..Variant::new("generated").flags(flags.iter().copied()) }.compose()
    }

    #[test]
    fn conditions_nest_and_combine() {
        let text = "#if A && !B || C\nx\n  #if C\nc\n  #else\nd\n  #endif\n#else\ny\n#endif";
        let results = [&["A"][..], &["A", "B"], &["B", "C"]].map(|flags| compose(text, flags).unwrap());
        assert_eq!(results, ["x\nd\n", "y\n", "x\nc\n"]);
    }

    #[test]
    fn a_shader_is_included_once() {
        assert_eq!(compose("#include color\n#include color", &[]), Variant::new("color").compose());
    }

    #[test]
    fn mistakes_name_their_line() {
        for text in ["\n#endif", "\n#if A", "\n#include nothing", "\n#define A"] {
            assert!(compose(text, &[]).unwrap_err().to_string().starts_with("generated.wgsl:2: "), "{text}");
        }
    }
}
