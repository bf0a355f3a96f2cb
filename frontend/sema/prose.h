// Text that was written for people, and what `--abstract` makes of it.
#pragma once

#include "frontend/sema/typer.h"

namespace turnout::check {

/// What a behaviour with prose in it does.
inline constexpr llvm::StringLiteral half_prose =
    "runs its statements, and its prose may write whatever it names";

/// Runs `check`, which parses and types the fragment, and lists the fragment's uses. If the text
/// turns out to be prose or to use undeclared names, its errors mention `--abstract`; with that
/// option they become one warning, and the result is false. `meaning` is then what the text does,
/// where its part does not say.
bool check_fragment(Context& context, FragmentId id, llvm::function_ref<void(const Text&)> check,
                    StringRef meaning = {});

/// Likewise, of a behaviour, a body or a condition: its part says which.
bool check_code(Context& context, FragmentId id, const Scope& scope);

/// Reads a behaviour or a body again, of which `check_code` has said that it holds prose. Its
/// statements are typed, and the prose between them is kept for `resolve_prose`.
void read_among_prose(Context& context, FragmentId id, Scope scope);
/// Gives the behaviour its result, if it answers a call.
void note_result(Context& context, FragmentId id);
bool is_all_prose(const Model& model, FragmentId id);

bool has_error_since(const Diagnostics& diagnostics, std::size_t mark);
/// The first diagnostic from `mark` on that shows a text to be prose, if any.
Diagnostic* sign_of_prose(Diagnostics& diagnostics, std::size_t mark);

/// The operations whose bodies the call may run in this system.
SmallVector<OperationId, 2> bodies_run_by(const Model& model, const Use& call);
/// Whether the call cannot do without the body that `target` lacks.
bool misses_body(const Context& context, const Use& call, OperationId target);
/// Tells whether the operation's postcondition stands for its body.
bool is_specified(const Context& context, OperationId id);
/// Names --only in the help for a missing body, if a machine that is left out may answer the call.
void blame_selection(const Context& context, OperationId target, Diagnostic& error);
/// Reports the first such call in the fragment.
bool report_missing_body(Context& context, const Fragment& fragment);

/// Gives an assumption to the errors from `mark` on that have none. Whether there was one, and
/// `--abstract` lets the caller act on it.
bool assume_since(Context& context, std::size_t mark, std::string_view assumption);

} // namespace turnout::check
