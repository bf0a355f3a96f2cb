// A flow cuts a step into edges.
//
// A cursor is an edge under construction. Plain statements join its updates. A statement that
// chooses or waits ends the edge at a new location, and the cursor goes on from there:
//
//     n++; peer.go(); n--;      A --{n++, go_to = peer}--> (waiting) --go!--> (C) --{n--}--> B
//
// Choose has as its subject the type that a selection ranges over, and as its value {low, high}:
// the bounds as they are at run time.
//
// Every location inside a step is committed, except where a sender or a caller waits. `busy` counts
// the processes that are at committed locations, so that queries can leave those states out. It
// does not count a sender that is about to change an attribute after a handshake, so that the
// receiver's step is seen.
#pragma once

#include "ir/lower/translator.h"

namespace turnout::lower {

struct Cursor {
  explicit Cursor(LocationId from, Origin origin) : edge{.source = from, .origin = origin} {}

  ta::Edge edge;
  SmallVector<VariableId, 1> selects;
  Stmts updates;
  VertexId active; ///< The state that is active at this point of the step.
  ExprId turn;     ///< After a handshake, this must hold before the sender's own code goes on.
  bool has_shaken = false; ///< Queries have not seen what the receiver of its last send has done.
  bool is_dead = false;    ///< Every path has jumped elsewhere.
};

class Flow {
public:
  Flow(Lowering& lowering, Translator& code);

  LocationId add_location(const ta::Location& location) { return network_.locations.add(location); }
  /// Runs statements of the model.
  void run(Cursor& cursor, ArrayRef<StmtId> statements);
  /// Adds an update that no other process can observe during the step.
  static void note(Cursor& cursor, StmtId stmt) { cursor.updates.push_back(stmt); }
  /// Says that the statement is bookkeeping, which need not wait for a turn if `lets_unseen_pass`.
  StmtId unseen(StmtId id);
  /// Adds to the guard.
  void require(Cursor& cursor, ExprId condition);
  /// Tells whether the statement chooses, waits or reads a clock, and so cannot be in a function.
  bool needs_edges(StmtId id) const;
  /// Goes on from a committed location, unless the cursor has just left one.
  void split(Cursor& cursor);
  /// Makes one way for each outcome of `test`, which may compare a clock.
  void fork(Cursor& cursor, ExprId test, ArrayRef<StmtId> then, ArrayRef<StmtId> otherwise);
  /// Lets queries see the state after the receiver's step, if the cursor has just made a handshake.
  void show(Cursor& cursor);
  /// Ends the edge at `target`.
  void close(Cursor& cursor, LocationId target);
  /// Ends the edge at a choice's location.
  void close_at_choice(Cursor& cursor, LocationId choice);

  // The updates of the edges that end a step or pause it, and of those that take it up again.
  Stmts on_rest;
  Stmts on_pause;
  Stmts on_resume;
  /// It gives more updates for an edge that begins a wait, or else ends one, in the active state.
  std::function<Stmts(VertexId active, bool begins)> on_wait;
  bool has_clock_guards = false;
  bool lets_unseen_pass = false;

private:
  bool is_hidden(LocationId id) const {
    const ta::Location& location = network_.locations[id];
    return location.kind != ta::LocationKind::Ordinary &&
           location.origin.purpose != Purpose::Waiting;
  }
  LocationId committed(const Cursor& cursor);
  void move(Cursor& cursor, LocationId to);
  void take_turn(Cursor& cursor);
  void add_cases(ta::Edge edge);
  bool writes_attribute(StmtId id);
  void run_one(Cursor& cursor, StmtId id);
  void choose(Cursor& cursor, const Stmt& stmt);
  void wait(Cursor& cursor, const Stmt& stmt);
  void loop(Cursor& cursor, const Stmt& stmt);
  void block(Cursor& cursor, const Stmt& stmt);
  void merge(Cursor& cursor, llvm::MutableArrayRef<Cursor> others);

  Lowering& lowering_;
  ta::Network& network_;
  Builder& b_;
  Translator& code_;
  std::vector<Cursor>* returns_ = nullptr;
  llvm::DenseMap<std::uint32_t, StmtId> wrapped_;
  llvm::DenseSet<std::uint32_t> unseen_;
  llvm::DenseMap<std::uint32_t, bool> writers_; ///< The keys are functions.
};

} // namespace turnout::lower
