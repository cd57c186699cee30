// The instructions of a packed module: one byte that names the operation, and then its operands.
// Operations have wasm3's names, whose endings say where the inputs are, from the top of the stack
// down: `r` in the register, `s` in a slot. A form has a letter for each operand:
//
//     s  1 byte   a slot that is read
//     d  1 byte   a slot that is written
//     k  2 bytes  a constant, where wasm3 reads a slot
//     g  1 byte   a global
//     n  2 bytes  a number, such as an offset into memory
//     w  4 bytes  a number
//     j  2 bytes  a jump, counted from the end of the operand
//
// A change here changes MCG_PACKED_FORMAT: run `npm run generate`.
#ifndef MCG_PACKED_OPERATIONS_H
#define MCG_PACKED_OPERATIONS_H

#define MCG_MOST_OPERANDS 3

// clang-format off
#define MCG_UNARY(X, name) X(name##_r, "") X(name##_s, "s")
#define MCG_COMMUTATIVE(X, name) X(name##_rs, "s") X(name##_ss, "ss")
#define MCG_BINARY(X, name) MCG_COMMUTATIVE(X, name) X(name##_sr, "s")
#define MCG_LOAD(X, name) X(name##_r, "n") X(name##_s, "sn")
#define MCG_STORE(X, name) X(name##_rs, "sn") X(name##_sr, "sn") X(name##_ss, "ssn")

// What nearly all modules do, and both widths have.
#define MCG_ARITHMETIC(X, signed, unsigned) \
  MCG_UNARY(X, signed##_EqualToZero) \
  MCG_COMMUTATIVE(X, signed##_Equal) MCG_COMMUTATIVE(X, signed##_NotEqual) \
  MCG_BINARY(X, signed##_LessThan) MCG_BINARY(X, unsigned##_LessThan) \
  MCG_BINARY(X, signed##_GreaterThan) MCG_BINARY(X, unsigned##_GreaterThan) \
  MCG_BINARY(X, signed##_LessThanOrEqual) MCG_BINARY(X, unsigned##_LessThanOrEqual) \
  MCG_BINARY(X, signed##_GreaterThanOrEqual) MCG_BINARY(X, unsigned##_GreaterThanOrEqual) \
  MCG_COMMUTATIVE(X, signed##_Add) MCG_BINARY(X, signed##_Subtract) \
  MCG_COMMUTATIVE(X, signed##_Multiply) \
  MCG_BINARY(X, unsigned##_Divide) MCG_BINARY(X, unsigned##_Remainder) \
  MCG_COMMUTATIVE(X, unsigned##_And) MCG_COMMUTATIVE(X, unsigned##_Or) \
  MCG_COMMUTATIVE(X, unsigned##_Xor) \
  MCG_BINARY(X, unsigned##_ShiftLeft) \
  MCG_BINARY(X, signed##_ShiftRight) MCG_BINARY(X, unsigned##_ShiftRight) \
  MCG_BINARY(X, unsigned##_Rotl) MCG_BINARY(X, unsigned##_Rotr) \
  X(SetRegister_##signed, "s") X(SetSlot_##signed, "d") X(PreserveSetSlot_##signed, "dd") \
  X(Select_##signed##_rss, "ss") X(Select_##signed##_srs, "ss") \
  X(Select_##signed##_ssr, "ss") X(Select_##signed##_sss, "sss")

#define MCG_UNUSUAL_ARITHMETIC(X, signed, unsigned) \
  MCG_BINARY(X, signed##_Divide) MCG_BINARY(X, signed##_Remainder) \
  MCG_UNARY(X, unsigned##_Clz) MCG_UNARY(X, unsigned##_Ctz) MCG_UNARY(X, unsigned##_Popcnt) \
  MCG_UNARY(X, signed##_Extend8_s) MCG_UNARY(X, signed##_Extend16_s)

// Their operands do not always fit the short forms, so these are both common and rare.
#define MCG_FAR_REACHING(X) \
  MCG_LOAD(X, i32_Load_u8) MCG_LOAD(X, i32_Load_u16) MCG_LOAD(X, i32_Load_i32) \
  MCG_STORE(X, i32_Store_u8) MCG_STORE(X, i32_Store_i16) MCG_STORE(X, i32_Store_i32) \
  X(GetGlobal_s32, "gd") X(SetGlobal_i32, "g") X(SetGlobal_s32, "gs") \
  X(Branch, "j") X(BranchIf_r, "j") X(BranchIf_s, "sj") X(If_r, "j") X(If_s, "sj")

// wasm3's operations that have a byte of their own.
#define MCG_COMMON_OPERATIONS(X) \
  MCG_ARITHMETIC(X, i32, u32) MCG_FAR_REACHING(X) \
  X(CopySlot_32, "ds") X(PreserveCopySlot_32, "dsd") X(Const32, "wd") \
  X(MemCopy, "ss") X(MemFill, "ss")

// The rest of wasm3's follow the byte `Rare`. Their g, n and j have four bytes.
#define MCG_RARE_OPERATIONS(X) \
  MCG_FAR_REACHING(X) MCG_UNUSUAL_ARITHMETIC(X, i32, u32) \
  MCG_LOAD(X, i32_Load_i8) MCG_LOAD(X, i32_Load_i16) X(Unreachable, "") \
  MCG_ARITHMETIC(X, i64, u64) MCG_UNUSUAL_ARITHMETIC(X, i64, u64) \
  MCG_UNARY(X, i64_Extend32_s) MCG_UNARY(X, i32_Wrap_i64) \
  MCG_UNARY(X, i64_Extend_i32) MCG_UNARY(X, i64_Extend_u32) \
  MCG_LOAD(X, i64_Load_i8) MCG_LOAD(X, i64_Load_u8) MCG_LOAD(X, i64_Load_i16) \
  MCG_LOAD(X, i64_Load_u16) MCG_LOAD(X, i64_Load_i32) MCG_LOAD(X, i64_Load_u32) \
  MCG_LOAD(X, i64_Load_i64) \
  MCG_STORE(X, i64_Store_u8) MCG_STORE(X, i64_Store_i16) MCG_STORE(X, i64_Store_i32) \
  MCG_STORE(X, i64_Store_i64) \
  X(GetGlobal_s64, "gd") X(SetGlobal_i64, "g") X(SetGlobal_s64, "gs") \
  X(CopySlot_64, "ds") X(PreserveCopySlot_64, "dsd")

// Ours. wasm3's own would use the C stack, or records that a packed module does not have. A call's
// last operand is the slot where the callee's frame begins.
#define MCG_OWN_OPERATIONS(X) \
  X(Call)         /* function (2), slot */ \
  X(CallIndirect) /* slot of the index, type (2), slot */ \
  X(CallHost)     /* import (1), slot */ \
  X(Return) \
  X(Exit)         /* what the outermost function returns to */ \
  X(BranchTable)  /* slot of the index, last index (4), bytes in each of the jumps that follow */ \
  X(Pay)          /* global: a call of the function that pays the loop meter */ \
  X(MemSize) \
  X(MemGrow) \
  X(Rare)         /* operation (1), and its operands */

// The lists below hold what the profiles run most. They change speed and size, and never a result.

// A common operation in another form, which is used where the operands fit it. The first that fits
// is taken. Its name is the operation's and the form's, as in `i32_Add_ss_ks`.
#define MCG_WITH_CONSTANT(X, name) X(name##_ss, ks) X(name##_sr, k)
#define MCG_COMMUTATIVE_WITH_CONSTANT(X, name) X(name##_ss, ks) X(name##_rs, k)
#define MCG_VARIANTS(X) \
  X(Const32, nd) X(SetGlobal_s32, gk) \
  MCG_COMMUTATIVE_WITH_CONSTANT(X, i32_Equal) MCG_COMMUTATIVE_WITH_CONSTANT(X, i32_NotEqual) \
  MCG_COMMUTATIVE_WITH_CONSTANT(X, i32_Add) MCG_COMMUTATIVE_WITH_CONSTANT(X, i32_Multiply) \
  MCG_COMMUTATIVE_WITH_CONSTANT(X, u32_And) MCG_COMMUTATIVE_WITH_CONSTANT(X, u32_Or) \
  MCG_WITH_CONSTANT(X, i32_Subtract) \
  MCG_WITH_CONSTANT(X, u32_ShiftLeft) MCG_WITH_CONSTANT(X, u32_ShiftRight) \
  MCG_WITH_CONSTANT(X, u32_LessThan) MCG_WITH_CONSTANT(X, u32_GreaterThan) \
  MCG_WITH_CONSTANT(X, i32_LessThan) MCG_WITH_CONSTANT(X, i32_GreaterThanOrEqual) \
  X(i32_Load_i32_s, kn) X(i32_Store_i32_rs, kn) X(i32_Store_i32_sr, kn) \
  X(i32_Store_i32_ss, ksn) X(i32_Store_i32_ss, skn) X(i32_Store_u8_ss, ksn) \
  X(Select_i32_rss, kk) X(Select_i32_rss, ks) X(Select_i32_rss, sk) \
  X(Select_i32_ssr, sk) X(Select_i32_sss, skk)

// Two instructions under one byte, with the operands of both. The first may be a fusion from
// further up, and never jumps. The name is both of theirs, as in `i32_Add_ss_then_SetSlot_i32`.
#define MCG_KEPT(X, name) X(name, SetSlot_i32)
#define MCG_TESTED(X, name) X(name, If_r) X(name, BranchIf_r)
#define MCG_FUSIONS(X) \
  MCG_KEPT(X, i32_Load_i32_s) MCG_KEPT(X, i32_Load_i32_r) MCG_KEPT(X, i32_Load_i32_s_kn) \
  MCG_KEPT(X, i32_Load_u8_s) MCG_KEPT(X, i32_Load_u16_s) \
  MCG_KEPT(X, i32_Add_ss) MCG_KEPT(X, i32_Add_ss_ks) \
  MCG_KEPT(X, i32_Add_rs) MCG_KEPT(X, i32_Add_rs_k) \
  MCG_KEPT(X, i32_Subtract_ss_ks) MCG_KEPT(X, u32_ShiftLeft_ss_ks) \
  MCG_KEPT(X, Select_i32_rss) MCG_KEPT(X, Select_i32_rss_sk) \
  MCG_KEPT(X, GetGlobal_s32) MCG_KEPT(X, SetSlot_i32) \
  /* Fields, and rows of tables */ \
  X(GetGlobal_s32, i32_Load_i32_s) X(SetSlot_i32, i32_Load_i32_s) X(SetSlot_i32, i32_Load_i32_r) \
  X(SetSlot_i32, i32_Load_u8_s) X(i32_Load_i32_s_then_SetSlot_i32, i32_Load_i32_s) \
  X(i32_Load_i32_s, i32_Store_i32_rs) X(i32_Load_i32_s, u32_And_rs_k) \
  X(i32_Load_i32_s, i32_Equal_rs_k) X(i32_Load_u8_s, i32_Equal_rs_k) \
  X(u32_ShiftLeft_ss_ks, i32_Add_rs_k) X(u32_ShiftLeft_sr_k, i32_Add_rs_k) \
  X(i32_Multiply_rs_k, i32_Add_rs_k) \
  /* Globals, and times */ \
  X(GetGlobal_s32, i32_Add_ss) X(GetGlobal_s32, i32_Add_ss_ks) \
  X(GetGlobal_s32, i32_EqualToZero_s) X(GetGlobal_s32, If_s) X(GetGlobal_s32, CopySlot_32) \
  X(GetGlobal_s32, Select_i32_sss_skk) X(GetGlobal_s32_then_SetSlot_i32, Select_i32_sss_skk) \
  X(GetGlobal_s32_then_SetSlot_i32, i32_Subtract_ss) X(SetSlot_i32, i32_Subtract_ss) \
  X(i32_Subtract_rs, i32_LessThan_sr_k) \
  /* Conditions */ \
  MCG_TESTED(X, i32_EqualToZero_r) MCG_TESTED(X, i32_EqualToZero_s) \
  MCG_TESTED(X, i32_Equal_rs) MCG_TESTED(X, i32_Equal_rs_k) \
  MCG_TESTED(X, i32_Equal_ss) MCG_TESTED(X, i32_Equal_ss_ks) \
  MCG_TESTED(X, i32_NotEqual_rs) MCG_TESTED(X, i32_NotEqual_rs_k) \
  MCG_TESTED(X, u32_LessThan_rs) MCG_TESTED(X, u32_LessThan_ss) \
  MCG_TESTED(X, u32_LessThanOrEqual_ss) MCG_TESTED(X, u32_GreaterThan_ss_ks) \
  MCG_TESTED(X, i32_LessThan_sr_k) MCG_TESTED(X, i32_GreaterThanOrEqual_sr_k) \
  MCG_TESTED(X, u32_And_rs) MCG_TESTED(X, u32_Or_rs) \
  MCG_TESTED(X, i32_Load_i32_s) MCG_TESTED(X, SetSlot_i32) \
  MCG_TESTED(X, GetGlobal_s32_then_i32_EqualToZero_s) \
  MCG_TESTED(X, i32_Load_i32_s_then_i32_Equal_rs_k) \
  MCG_TESTED(X, i32_Load_u8_s_then_i32_Equal_rs_k) \
  X(CopySlot_32, If_s) \
  /* Arguments, results and loops */ \
  X(CopySlot_32, CopySlot_32) X(SetSlot_i32, CopySlot_32) X(Const32_nd, CopySlot_32) \
  X(SetSlot_i32, Const32_nd) X(Const32_nd, Const32_nd) \
  X(CopySlot_32, Call) X(CopySlot_32_then_CopySlot_32, Call) X(Const32_nd, Call) \
  X(SetSlot_i32, Call) X(i32_Load_i32_s_then_SetSlot_i32, Call) \
  X(CopySlot_32, Return) X(SetSlot_i32, Return) X(Const32_nd, Return) \
  X(Const32_nd, Branch) X(Pay, Branch) X(CopySlot_32, Pay) X(CopySlot_32_then_Pay, Branch) \
  X(i32_Load_i32_s_then_SetSlot_i32, Pay) X(i32_Load_i32_s_then_SetSlot_i32_then_Pay, Branch)

#define MCG_COMMON_OPCODE(name, form) MCG_OP_##name,
#define MCG_VARIANT_OPCODE(name, form) MCG_OP_##name##_##form,
#define MCG_OWN_OPCODE(name) MCG_OP_##name,
#define MCG_FUSED_OPCODE(first, second) MCG_OP_##first##_then_##second,
#define MCG_RARE_OPCODE(name, form) MCG_RARE_##name,

enum mcg_opcode {
  MCG_NO_OPCODE,
  MCG_COMMON_OPERATIONS(MCG_COMMON_OPCODE)
  MCG_VARIANTS(MCG_VARIANT_OPCODE)
  MCG_OWN_OPERATIONS(MCG_OWN_OPCODE)
  MCG_FUSIONS(MCG_FUSED_OPCODE)
  MCG_OPCODE_COUNT
};

enum mcg_rare_opcode {
  MCG_NO_RARE_OPCODE,
  MCG_RARE_OPERATIONS(MCG_RARE_OPCODE)
  MCG_RARE_OPCODE_COUNT
};
// clang-format on

_Static_assert(MCG_OPCODE_COUNT <= 256 && MCG_RARE_OPCODE_COUNT <= 256, "an opcode is one byte");

typedef char mcg_form[MCG_MOST_OPERANDS + 1];
extern const mcg_form mcg_rare_forms[MCG_RARE_OPCODE_COUNT];

static inline __attribute__((always_inline)) unsigned mcg_operand_size(char letter, _Bool is_rare) {
  if (letter == 's' || letter == 'd')
    return 1;
  if (letter == 'w' || is_rare)
    return 4;
  return letter == 'g' ? 1 : 2;
}

#endif
