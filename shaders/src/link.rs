//! Joins a program's own WGSL to ours, so that no name that we add later can clash with one of theirs.

use std::ops::Range;

/// All that a program's WGSL may use of ours. A name that is added here can never change.
const PUBLIC: [&str; 8] = [
    "CustomVertex",
    "CustomSurface",
    "CustomLight",
    "CustomPixel",
    "color_at",
    "depth_at",
    "position_at",
    "PI",
];

/// The names in a WGSL text, found without parsing it, so that a broken one has an outline too.
#[doc(hidden)]
#[derive(Debug)]
pub struct Outline<'a> {
    wgsl: &'a str,
    words: Vec<Range<usize>>,
    /// Indices into `words`.
    declared: Vec<usize>,
    /// The words that follow an `@`.
    attributes: Vec<&'a str>,
}

impl<'a> Outline<'a> {
    /// Reads a text.
    pub fn of(wgsl: &'a str) -> Self {
        let mut outline = Self { wgsl, words: Vec::new(), declared: Vec::new(), attributes: Vec::new() };
        let is_word = |c: char| c.is_alphanumeric() || c == '_';
        let (mut at, mut comments, mut braces, mut in_angles, mut awaits_name) = (0, 0, 0, false, false);
        let mut awaits_attribute = false;
        while let Some(first) = wgsl[at..].chars().next() {
            let rest = &wgsl[at..];
            let mut length = first.len_utf8();
            match first {
                _ if rest.starts_with("/*") => (comments, length) = (comments + 1, 2),
                _ if comments > 0 && rest.starts_with("*/") => (comments, length) = (comments - 1, 2),
                _ if comments > 0 => {}
                _ if rest.starts_with("//") => length = rest.find(['\n', '\r']).unwrap_or(rest.len()),
                '@' => awaits_attribute = true,
                '{' => braces += 1,
                '}' => braces -= 1,
                '<' | '>' => in_angles = first == '<' && awaits_name,
                _ if is_word(first) => {
                    length = rest.find(|c| !is_word(c)).unwrap_or(rest.len());
                    outline
                        .attributes
                        .extend(std::mem::take(&mut awaits_attribute).then_some(&rest[..length]));
                    if awaits_name && !in_angles {
                        outline.declared.push(outline.words.len());
                        awaits_name = false;
                    }
                    let declares =
                        ["fn", "struct", "const", "var", "alias", "override"].contains(&&rest[..length]);
                    awaits_name |= declares && braces == 0;
                    outline.words.push(at..at + length);
                }
                _ => {}
            }
            at += length;
        }
        outline
    }

    /// The byte at which the text declares a name, outside any function.
    pub fn declaration(&self, name: &str) -> Option<usize> {
        let mut words = self.declared.iter().map(|&index| self.words[index].clone());
        words.find(|word| self.wgsl[word.clone()] == *name).map(|word| word.start)
    }

    /// Whether a word stands anywhere but in a comment.
    pub fn mentions(&self, name: &str) -> bool {
        self.words.iter().any(|word| self.wgsl[word.clone()] == *name)
    }

    /// Whether `@name` stands anywhere but in a comment.
    pub fn has_attribute(&self, name: &str) -> bool {
        self.attributes.contains(&name)
    }

    /// All that the text declares outside any function.
    pub fn names(&self) -> impl Iterator<Item = &'a str> {
        self.declared.iter().map(|&index| &self.wgsl[self.words[index].clone()])
    }
}

/// `theirs`, and then `ours` with each name changed that both declare, or that is to be hidden.
pub(crate) fn link(theirs: &str, ours: &str, hides_names: bool) -> String {
    let (their_outline, outline) = (Outline::of(theirs), Outline::of(ours));
    let is_hidden = |name| hides_names && !PUBLIC.contains(&name);
    let clashes: Vec<_> = outline
        .names()
        .filter(|&name| is_hidden(name) || their_outline.declaration(name).is_some())
        .collect();
    let (mut linked, mut copied) = (format!("{theirs}\n"), 0);
    for word in outline.words.iter().filter(|word| clashes.contains(&&ours[(*word).clone()])) {
        linked.extend([&ours[copied..word.end], "_of_durer"]);
        copied = word.end;
    }
    linked + &ours[copied..]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_names_outside_functions_and_comments_are_declared() {
        let wgsl = "/* fn a /* fn b */ { */ @group(0) var<storage, read> c: u32; // fn d\nfn e() { var f = 1 < 2; } const g = 1;";
        assert_eq!(Outline::of(wgsl).names().collect::<Vec<_>>(), ["c", "e", "g"]);
        assert!(Outline::of(wgsl).mentions("f") && !Outline::of(wgsl).mentions("d"));
    }

    #[test]
    fn our_side_of_a_clash_is_renamed() {
        let linked =
            link("const PI = 3.0; fn hook() {}", "const PI = 3.14; fn main() { hook(); PI; PIE; }", false);
        assert_eq!(
            linked,
            "const PI = 3.0; fn hook() {}\nconst PI_of_durer = 3.14; fn main() { hook(); PI_of_durer; PIE; }"
        );
    }

    #[test]
    fn hiding_leaves_only_the_public_names() {
        let linked = link("", "const PI = 3.14; const TAU = 2.0 * PI;", true);
        assert_eq!(linked, "\nconst PI = 3.14; const TAU_of_durer = 2.0 * PI;");
    }

    #[test]
    fn an_attribute_is_neither_a_comment_nor_a_plain_word() {
        let outline = Outline::of("// @vertex\n/* @compute */ @ fragment fn f(vertex: u32) {}");
        assert_eq!(
            ["vertex", "compute", "fragment"].map(|name| outline.has_attribute(name)),
            [false, false, true]
        );
    }
}
