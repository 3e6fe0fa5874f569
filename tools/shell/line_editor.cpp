#include "shell/line_editor.hpp"

#include <histedit.h>

#include <algorithm>
#include <cardvm/error.hpp>
#include <cerrno>
#include <clocale>
#include <iostream>

#include "host/console.hpp"

namespace cardvm::tools {
namespace {

constexpr int history_size = 1000;
constexpr std::size_t listing_width = 80;

template <typename... Arguments>
void on_history(void* list, int operation, Arguments... arguments) {
    HistEvent event{};
    history(static_cast<History*>(list), &event, operation, arguments...);
}

std::string common_start(const std::vector<std::string>& words) {
    std::string start = words.front();
    for (const std::string& word : words) {
        start.erase(std::ranges::mismatch(start, word).in1, start.end());
    }
    return start;
}

}  // namespace

void LineEditor::HistoryDeleter::operator()(void* list) const { history_end(static_cast<History*>(list)); }

LineEditor::LineEditor(Completer completer, std::filesystem::path history_file)
    : completer_{std::move(completer)}, history_file_{std::move(history_file)}, editor_{nullptr, el_end} {
    // Without the user's character set, libedit drops all that is not ASCII.
    std::setlocale(LC_CTYPE, "");
    history_ = load_history();
    editor_.reset(el_init("cardvm", stdin, stdout, stderr));
    if (!editor_ || !history_) {
        throw Error{"cannot set up line editing"};
    }
    EditLine* editor = editor_.get();
    el_set(editor, EL_CLIENTDATA, this);
    el_set(editor, EL_EDITOR, "emacs");
    el_set(editor, EL_SIGNAL, 1);
    el_set(editor, EL_HIST, history, history_.get());
    el_set(
        editor, EL_PROMPT, +[](EditLine* from) { return of(from).prompt_.data(); });
    el_set(
        editor, EL_ADDFN, "complete", "Complete a word", +[](EditLine* from, int) { return of(from).complete(); });
    el_set(editor, EL_BIND, "^I", "complete", nullptr);
    // As a signal, Ctrl-C would be lost whenever it came between two reads of the terminal.
    el_set(editor, EL_SETTY, "-d", "-intr", nullptr);
    el_set(
        editor, EL_ADDFN, "cancel", "Drop the line", +[](EditLine* from, int) { return of(from).cancel(); });
    el_set(editor, EL_BIND, "^C", "cancel", nullptr);
    el_set(editor, EL_BIND, "^R", "em-inc-search-prev", nullptr);
    el_set(editor, EL_BIND, "^W", "ed-delete-prev-word", nullptr);
    el_set(editor, EL_BIND, "\\e[3~", "ed-delete-next-char", nullptr);
    el_source(editor, nullptr);
}

LineEditor& LineEditor::of(EditLine* editor) {
    void* self = nullptr;
    el_get(editor, EL_CLIENTDATA, &self);
    return *static_cast<LineEditor*>(self);
}

LineEditor::HistoryList LineEditor::load_history() const {
    HistoryList list{history_init()};
    if (list) {
        on_history(list.get(), H_SETSIZE, history_size);
        on_history(list.get(), H_SETUNIQUE, 1);
        on_history(list.get(), H_LOAD, history_file_.c_str());
    }
    return list;
}

LineEditor::Input LineEditor::read(std::string_view prompt, std::string& line) {
    // Ctrl-C may have cut a write short.
    std::cout.clear();
    std::cout.flush();
    prompt_ = prompt;
    // libedit would show the prompt before it takes over the terminal, and keys could fall into the gap.
    el_set(editor_.get(), EL_PREP_TERM, 1);
    int size = 0;
    cancelled_ = false;
    const char* text = el_gets(editor_.get(), &size);
    if (text == nullptr) {
        const bool interrupted = cancelled_ || (size < 0 && errno == EINTR);
        std::cout << (cancelled_ ? "^C\n" : "\n");
        return interrupted ? Input::cancelled : Input::end;
    }
    line = text;
    line.erase(line.find_last_not_of("\r\n") + 1);
    return Input::line;
}

void LineEditor::remember(const std::string& line, bool lasting) {
    on_history(history_.get(), H_ENTER, line.c_str());
    // The file is read again, since other shells may have added to it. A shell works without one.
    if (const HistoryList saved = lasting && !history_file_.empty() ? load_history() : nullptr) {
        std::error_code ignored;
        create_directories(history_file_.parent_path(), ignored);
        on_history(saved.get(), H_ENTER, line.c_str());
        on_history(saved.get(), H_SAVE, history_file_.c_str());
    }
}

unsigned char LineEditor::cancel() {
    cancelled_ = true;
    return CC_EOF;
}

unsigned char LineEditor::complete() {
    const LineInfo* line = el_line(editor_.get());
    const Completions found = completer_({line->buffer, line->cursor});
    if (found.words.empty()) {
        return CC_ERROR;
    }
    if (const std::string more = common_start(found.words).substr(found.typed); !more.empty()) {
        el_insertstr(editor_.get(), more.c_str());
        return CC_REFRESH;
    }
    if (found.words.size() == 1) {
        return CC_NORM;
    }
    const std::size_t width = std::ranges::max(found.words, {}, &std::string::size).size() + 2;
    const std::size_t columns = std::max<std::size_t>(listing_width / width, 1);
    for (std::size_t index = 0; index < found.words.size(); ++index) {
        std::cout << (index % columns == 0 ? "\n" : "") << padded(printable(found.words[index]), width);
    }
    std::cout << '\n' << std::flush;
    return CC_REDISPLAY;
}

}  // namespace cardvm::tools
