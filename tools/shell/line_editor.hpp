// Reading lines at a terminal, with editing, history and completion, over libedit.
#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <vector>

struct editline;

namespace cardvm::tools {

struct Completions {
    /// How many bytes at the end of the text are the start of each word.
    std::size_t typed = 0;
    std::vector<std::string> words{};
};

class LineEditor {
public:
    /// It is given the text before the cursor.
    using Completer = std::function<Completions(std::string_view)>;
    enum class Input : std::uint8_t { line, cancelled, end };

    /// History is kept in `history_file` from one session to the next, unless that is empty.
    LineEditor(Completer completer, std::filesystem::path history_file);

    /// Ctrl-C cancels the line, and Ctrl-D on an empty one is the end.
    Input read(std::string_view prompt, std::string& line);
    /// `lasting` is whether the line may be written to the history file.
    void remember(const std::string& line, bool lasting);

private:
    struct HistoryDeleter {
        void operator()(void* list) const;
    };
    /// libedit gives its type the name of a function, so it cannot be declared here.
    using HistoryList = std::unique_ptr<void, HistoryDeleter>;

    [[nodiscard]] HistoryList load_history() const;
    static LineEditor& of(editline* editor);
    unsigned char complete();
    unsigned char cancel();

    Completer completer_;
    std::filesystem::path history_file_;
    std::string prompt_;
    bool cancelled_ = false;
    HistoryList history_;
    std::unique_ptr<editline, void (*)(editline*)> editor_;
};

}  // namespace cardvm::tools
