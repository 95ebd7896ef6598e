// These are public: every program's own WGSL can use them.

const PI = 3.14159265;
