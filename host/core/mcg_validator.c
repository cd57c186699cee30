// The algorithm is that of the WebAssembly specification's appendix, for i32 and i64 alone.

#include "mcg_options.h"

#if MCG_PACKS

#include "mcg_validator.h"

#include "mcg_arena.h"
#include "mcg_reader.h"

// Of locals, operands and the records of open blocks together, as wasm3 counts them.
#define MOST_VALUES d_m3MaxFunctionStackHeight
// wasm3 takes C stack for each value that a branch carries.
#define MOST_BRANCH_VALUES 8

// The type of an operand in unreachable code is ANY.
enum { ANY = c_m3Type_none, NONE = c_m3Type_none, I32 = c_m3Type_i32, I64 = c_m3Type_i64 };

enum opcode {
  UNREACHABLE = 0x00,
  NOP = 0x01,
  BLOCK = 0x02,
  LOOP = 0x03,
  IF = 0x04,
  ELSE = 0x05,
  END = 0x0b,
  BR = 0x0c,
  BR_IF = 0x0d,
  BR_TABLE = 0x0e,
  RETURN = 0x0f,
  CALL = 0x10,
  CALL_INDIRECT = 0x11,
  DROP = 0x1a,
  SELECT = 0x1b,
  LOCAL_GET = 0x20,
  LOCAL_SET = 0x21,
  LOCAL_TEE = 0x22,
  GLOBAL_GET = 0x23,
  GLOBAL_SET = 0x24,
  I32_CONST = 0x41,
  I64_CONST = 0x42,
  PREFIX = 0xfc,
  // After the prefix.
  MEMORY_COPY = 0x0a,
  MEMORY_FILL = 0x0b,
};

// Runs of opcodes that only take and give operands. `second` is the one on top.
static const struct {
  uint8_t from, to, immediates, first, second, result;
} operators[] = {
    {0x28, 0x28, 2, I32, NONE, I32},  // i32.load
    {0x6a, 0x78, 0, I32, I32, I32},   // i32.add to i32.rotr
    {0x36, 0x36, 2, I32, I32, NONE},  // i32.store
    {0x45, 0x45, 0, I32, NONE, I32},  // i32.eqz
    {0x46, 0x4f, 0, I32, I32, I32},   // i32.eq to i32.ge_u
    {0x2c, 0x2f, 2, I32, NONE, I32},  // i32.load8_s to i32.load16_u
    {0x3a, 0x3b, 2, I32, I32, NONE},  // i32.store8, i32.store16
    {0x67, 0x69, 0, I32, NONE, I32},  // i32.clz to i32.popcnt
    {0xc0, 0xc1, 0, I32, NONE, I32},  // i32.extend8_s, i32.extend16_s
    {0x3f, 0x3f, 1, NONE, NONE, I32}, // memory.size
    {0x40, 0x40, 1, I32, NONE, I32},  // memory.grow
    {0x29, 0x29, 2, I32, NONE, I64},  // i64.load
    {0x30, 0x35, 2, I32, NONE, I64},  // i64.load8_s to i64.load32_u
    {0x37, 0x37, 2, I32, I64, NONE},  // i64.store
    {0x3c, 0x3e, 2, I32, I64, NONE},  // i64.store8 to i64.store32
    {0x50, 0x50, 0, I64, NONE, I32},  // i64.eqz
    {0x51, 0x5a, 0, I64, I64, I32},   // i64.eq to i64.ge_u
    {0x79, 0x7b, 0, I64, NONE, I64},  // i64.clz to i64.popcnt
    {0x7c, 0x8a, 0, I64, I64, I64},   // i64.add to i64.rotr
    {0xa7, 0xa7, 0, I64, NONE, I32},  // i32.wrap_i64
    {0xac, 0xad, 0, I32, NONE, I64},  // i64.extend_i32_s, i64.extend_i32_u
    {0xc2, 0xc4, 0, I64, NONE, I64},  // i64.extend8_s to i64.extend32_s
};

struct types {
  const uint8_t *each;
  unsigned count;
};

struct block {
  const M3FuncType *type;
  uint8_t opcode;
  // The operands below it.
  uint8_t height;
  bool is_unreachable;
};

struct validator {
  struct mcg_reader code;
  const M3Module *module;
  struct mcg_survey *survey;
  // The innermost block. The first is the function itself.
  struct block *block;
  unsigned local_count, height, records;
  struct block blocks[1 + MCG_MAX_NESTING];
  uint8_t locals[MOST_VALUES], operands[MOST_VALUES];
  // For each local, 1 + the depth of the block to whose end it is sure to have been written, or 0.
  uint8_t written[MOST_VALUES];
};

_Static_assert(MCG_MAX_NESTING < UINT8_MAX, "a depth is kept in a byte");

static struct types parameters_of(const M3FuncType *type) {
  return (struct types){type->types + type->numRets, type->numArgs};
}

static struct types results_of(const M3FuncType *type) {
  return (struct types){type->types, type->numRets};
}

static uint8_t depth_of(const struct validator *v) {
  return (uint8_t)(v->block - v->blocks);
}

// --- Operands

static void require_room(const struct validator *v, unsigned more) {
  mcg_require(v->local_count + v->records + v->height + more <= MOST_VALUES, MCG_ERR_FRAME_LIMIT);
}

static uint8_t integer(uint8_t type) {
  mcg_require_valid(type == I32 || type == I64);
  return type;
}

static void push(struct validator *v, uint8_t type) {
  require_room(v, 1);
  v->operands[v->height++] = type;
}

static uint8_t pop(struct validator *v, uint8_t expected) {
  if (v->height == v->block->height) {
    mcg_require_valid(v->block->is_unreachable);
    return expected;
  }
  uint8_t found = v->operands[--v->height];
  mcg_require_valid(found == expected || found == ANY || expected == ANY);
  return found == ANY ? expected : found;
}

static void push_all(struct validator *v, struct types types) {
  for (unsigned i = 0; i < types.count; i++)
    push(v, integer(types.each[i]));
}

static void pop_all(struct validator *v, struct types types) {
  while (types.count > 0)
    pop(v, integer(types.each[--types.count]));
}

static void make_unreachable(struct validator *v) {
  v->height = v->block->height;
  v->block->is_unreachable = true;
}

// --- Blocks and branches

int64_t mcg_read_signed(struct mcg_reader *reader, unsigned bits) {
  int64_t value;
  mcg_require_valid(!ReadLebSigned(&value, bits, &reader->next, reader->end));
  return value;
}

// i32 is written 0x7f, i64 0x7e, and no value 0x40.
static uint8_t type_from(uint8_t code) {
  return integer((uint8_t)(0x80 - code));
}

static const M3FuncType *read_block_type(struct validator *v) {
  struct mcg_reader ahead = v->code;
  uint8_t code = mcg_read_byte(&ahead);
  if (code >> 6 == 1) {
    v->code = ahead;
    return v->module->environment->retFuncTypes[code == 0x40 ? NONE : type_from(code)];
  }
  int64_t index = mcg_read_signed(&v->code, 33);
  mcg_require_valid(index >= 0 && index < v->module->numFuncTypes);
  return v->module->funcTypes[index];
}

static void open_block(struct validator *v, uint8_t opcode) {
  const M3FuncType *type = read_block_type(v);
  mcg_require(depth_of(v) < MCG_MAX_NESTING, MCG_ERR_NESTING_LIMIT);
  mcg_require(type->numArgs <= MOST_BRANCH_VALUES && type->numRets <= MOST_BRANCH_VALUES,
              MCG_ERR_FRAME_LIMIT);
  pop_all(v, parameters_of(type));
  *++v->block = (struct block){type, opcode, (uint8_t)v->height, false};
  v->records += type->numArgs + type->numRets;
  require_room(v, 0);
  push_all(v, parameters_of(type));
}

// A branch may have skipped a block's writes. None leads to the end of a loop.
static void end_arm(struct validator *v) {
  pop_all(v, results_of(v->block->type));
  mcg_require_valid(v->height == v->block->height);
  uint8_t depth = depth_of(v);
  for (unsigned local = 0; local < v->local_count; local++) {
    if (v->written[local] > depth)
      v->written[local] = v->block->opcode == LOOP ? depth : 0;
  }
}

static void begin_else(struct validator *v) {
  mcg_require_valid(v->block->opcode == IF);
  end_arm(v);
  v->block->opcode = ELSE;
  v->block->is_unreachable = false;
  push_all(v, parameters_of(v->block->type));
}

static void close_block(struct validator *v) {
  if (v->block->opcode == IF)
    begin_else(v);
  end_arm(v);
  const M3FuncType *type = v->block->type;
  v->block--;
  v->records -= type->numArgs + type->numRets;
  push_all(v, results_of(type));
}

// The values that a branch to the label must carry.
static struct types read_label(struct validator *v) {
  const struct block *block = v->block - mcg_read_index(&v->code, depth_of(v) + 1U);
  v->survey->targets++;
  return block->opcode == LOOP ? parameters_of(block->type) : results_of(block->type);
}

static void check_table(struct validator *v) {
  uint32_t last = mcg_read_index(&v->code, UINT32_MAX);
  pop(v, I32);
  unsigned height = v->height, arity = 0;
  for (uint32_t i = 0; i <= last; i++) {
    struct types values = read_label(v);
    mcg_require_valid(i == 0 || values.count == arity);
    arity = values.count;
    pop_all(v, values);
    v->height = height;
  }
}

// --- Other instructions

static void check_call(struct validator *v, const M3FuncType *type) {
  mcg_require(type->numRets <= MOST_BRANCH_VALUES, MCG_ERR_FRAME_LIMIT);
  pop_all(v, parameters_of(type));
  push_all(v, results_of(type));
}

static void check_local(struct validator *v, uint8_t opcode) {
  uint32_t local = mcg_read_index(&v->code, v->local_count);
  if (opcode != LOCAL_GET)
    pop(v, v->locals[local]);
  if (opcode != LOCAL_SET)
    push(v, v->locals[local]);
  if (v->written[local])
    return;
  if (opcode == LOCAL_GET)
    v->survey->read_first[local / 8] |= (uint8_t)(1U << local % 8);
  else
    v->written[local] = (uint8_t)(depth_of(v) + 1);
}

static const M3Global *read_global(struct validator *v) {
  return &v->module->globals[mcg_read_index(&v->code, v->module->numGlobals)];
}

static void check_bulk_memory(struct validator *v) {
  uint8_t opcode = mcg_read_byte(&v->code);
  mcg_require_valid(opcode == MEMORY_COPY || opcode == MEMORY_FILL);
  for (int memories = opcode == MEMORY_COPY ? 2 : 1; memories > 0; memories--)
    mcg_read_index(&v->code, 1);
  for (int operands = 3; operands > 0; operands--)
    pop(v, I32);
}

static void check_operator(struct validator *v, uint8_t opcode) {
  size_t row = 0;
  while (opcode < operators[row].from || opcode > operators[row].to)
    mcg_require_valid(++row < sizeof operators / sizeof *operators);
  // An alignment and an offset, or the number of the one memory.
  if (operators[row].immediates == 2) {
    mcg_read_number(&v->code);
    mcg_read_number(&v->code);
  } else if (operators[row].immediates == 1) {
    mcg_require_valid(mcg_read_byte(&v->code) == 0);
  }
  if (operators[row].second)
    pop(v, operators[row].second);
  if (operators[row].first)
    pop(v, operators[row].first);
  if (operators[row].result)
    push(v, operators[row].result);
}

static void check_instruction(struct validator *v, uint8_t opcode) {
  const M3Module *module = v->module;
  switch (opcode) {
  case NOP:
    break;
  case IF:
    pop(v, I32);
    v->survey->targets++;
    open_block(v, opcode);
    break;
  case BLOCK:
  case LOOP:
    open_block(v, opcode);
    break;
  case ELSE:
    begin_else(v);
    break;
  case END:
    close_block(v);
    break;
  case BR_IF: {
    struct types values = read_label(v);
    pop(v, I32);
    pop_all(v, values);
    push_all(v, values);
    break;
  }
  case BR:
    pop_all(v, read_label(v));
    make_unreachable(v);
    break;
  case BR_TABLE:
    check_table(v);
    make_unreachable(v);
    break;
  case RETURN:
    pop_all(v, results_of(v->blocks[0].type));
    make_unreachable(v);
    break;
  case UNREACHABLE:
    make_unreachable(v);
    break;
  case CALL:
    check_call(v, module->functions[mcg_read_index(&v->code, module->numFunctions)].funcType);
    break;
  case CALL_INDIRECT:
    pop(v, I32);
    check_call(v, module->funcTypes[mcg_read_index(&v->code, module->numFuncTypes)]);
    mcg_read_index(&v->code, 1);
    break;
  case DROP:
    pop(v, ANY);
    break;
  case SELECT:
    pop(v, I32);
    push(v, pop(v, pop(v, ANY)));
    break;
  case LOCAL_GET:
  case LOCAL_SET:
  case LOCAL_TEE:
    check_local(v, opcode);
    break;
  case GLOBAL_GET:
    push(v, integer(read_global(v)->type));
    break;
  case GLOBAL_SET:
    pop(v, integer(read_global(v)->type));
    break;
  case I32_CONST:
  case I64_CONST:
    mcg_read_signed(&v->code, opcode == I32_CONST ? 32 : 64);
    push(v, opcode == I32_CONST ? I32 : I64);
    break;
  case PREFIX:
    check_bulk_memory(v);
    break;
  default:
    check_operator(v, opcode);
  }
}

static void add_local(struct validator *v, uint8_t type, bool is_parameter) {
  require_room(v, 1);
  v->written[v->local_count] = is_parameter;
  v->locals[v->local_count++] = integer(type);
}

static void read_locals(struct validator *v, struct types parameters) {
  for (unsigned i = 0; i < parameters.count; i++)
    add_local(v, parameters.each[i], true);
  for (uint32_t runs = mcg_read_number(&v->code); runs > 0; runs--) {
    uint32_t count = mcg_read_number(&v->code);
    for (uint8_t code = mcg_read_byte(&v->code); count > 0; count--)
      add_local(v, type_from(code), false);
  }
}

void mcg_validate(const M3Function *function, struct mcg_survey *survey) {
  mcg_require_valid(function->wasm != NULL);
  mcg_require(function->funcType->numRets <= MOST_BRANCH_VALUES, MCG_ERR_FRAME_LIMIT);
  *survey = (struct mcg_survey){0};
  struct validator *v = mcg_arena_calloc(1, sizeof *v);
  v->code = mcg_read_part(&(struct mcg_reader){function->wasm, function->wasmEnd});
  v->module = function->module;
  v->survey = survey;
  v->block = v->blocks;
  *v->block = (struct block){function->funcType, BLOCK, 0, false};
  read_locals(v, parameters_of(function->funcType));
  for (uint8_t opcode; (opcode = mcg_read_byte(&v->code)) != END || depth_of(v) > 0;)
    check_instruction(v, opcode);
  end_arm(v);
  mcg_require_valid(!mcg_has_more(&v->code));
  mcg_arena_free(v);
}

#endif
