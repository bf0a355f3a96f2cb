// The diagrams of a PlantUML file, line by line. Comments, styling, titles and notes are the same
// in every kind of diagram, and are dealt with here.
#pragma once

#include "ir/reporter.h"

namespace turnout::plantuml {

struct Note {
  SourcePos pos;
  StringRef target; ///< An id. Empty if the note floats, or is beside what came last.
  StringRef member;
  StringRef alias;
  bool is_floating = false;
  // In a sequence diagram.
  bool is_plain = true; ///< No `hnote` or `rnote`.
  StringRef colour;
  Text body;
};

class Diagram {
public:
  enum class Kind : std::uint8_t { Structure, Machine, Sequence, Other };

  /// Whether the text is PlantUML.
  static bool starts(StringRef text);
  static std::vector<Diagram> split(Model& model, FileId file, const Reporter& reporter);

  Kind kind() const { return kind_; }
  StringRef name() const { return name_; }
  StringRef title() const { return title_; }
  SourcePos pos() const { return pos(head_); }
  /// Of a part of one of its lines.
  SourcePos pos(StringRef part) const {
    return {file_, static_cast<std::uint32_t>(part.data() - base_)};
  }

  /// The next line that is not blank, trimmed. Empty at the end.
  StringRef next_raw();
  bool is_next(StringRef line) const;
  /// Likewise, but passes over styling, and hands each note on.
  StringRef next(llvm::function_ref<void(const Note&)> on_note);

  void refuse(StringRef line, StringRef expected) const;

private:
  Kind find_kind() const;
  /// Whether an arrow or a declaration has it, so that `title : ...` is about that element.
  bool is_id(StringRef word);
  /// A title, which it keeps, or a header, a footer, a caption or a legend.
  bool reads_heading(StringRef line);
  bool skips_styling(StringRef line);
  bool reads_note(StringRef line, llvm::function_ref<void(const Note&)> on_note);
  bool reads_sequence_note(StringRef line, llvm::function_ref<void(const Note&)> on_note);
  /// The text up to the line that, without its blanks, is one of `ends`.
  StringRef take_block(StringRef first, std::initializer_list<StringRef> ends);

  const Reporter* reporter_ = nullptr; ///< None while only looking ahead.
  Kind kind_ = Kind::Other;
  FileId file_;
  const char* base_ = nullptr;
  StringRef head_;
  StringRef body_;
  StringRef rest_;
  std::map<StringRef, bool> is_id_;
  StringRef name_;
  StringRef title_;
};

} // namespace turnout::plantuml
