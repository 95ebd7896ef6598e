// Where a table's texel lies. The width is `ROW` in `table.rs`.
fn table_place(index: u32) -> vec2u {
    return vec2u(index % 1024u, index / 1024u);
}
