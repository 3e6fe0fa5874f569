#include "runner/junit_reporter.hpp"

#include <cerrno>
#include <cstring>

#include "runner/console_reporter.hpp"

namespace cardvm::tools {
namespace {

std::string attribute(std::string_view name, std::string_view value) {
    return message(' ', name, "=\"", escape_markup(value), '"');
}

std::string time_attribute(std::chrono::nanoseconds duration) {
    return attribute("time", std::to_string(std::chrono::duration<double>{duration}.count()));
}

std::string count_attributes(const Totals& totals) {
    return message(attribute("tests", message(totals.tests())), attribute("failures", message(totals.failed)),
                   attribute("errors", "0"), attribute("skipped", message(totals.skipped)),
                   time_attribute(totals.duration));
}

std::string test_case(const TestResult& result) {
    const std::string start = message("    <testcase", attribute("classname", result.suite),
                                      attribute("name", result.name), attribute("file", result.file),
                                      attribute("line", message(result.line)), time_attribute(result.duration));
    if (result.outcome == Outcome::passed) {
        return start + "/>\n";
    }
    const std::string summary = attribute("message", result.message.substr(0, result.message.find('\n')));
    const std::string detail =
        result.outcome == Outcome::skipped
            ? message("<skipped", summary, "/>")
            : message("<failure", summary, ">", escape_markup(explain_failure(result), Lines::many), "</failure>");
    return message(start, ">\n      ", detail, "\n    </testcase>\n");
}

}  // namespace

void JunitReporter::begin(std::size_t /*tests*/) {
    out_.open(path_);
    require_writable();
}

void JunitReporter::report(const TestResult& result) {
    if (sections_.empty() || sections_.back().suite != result.suite || sections_.back().file != result.file) {
        sections_.push_back({result.suite, result.file});
    }
    sections_.back().totals.add(result);
    sections_.back().cases += test_case(result);
}

void JunitReporter::end(const Totals& totals) {
    out_ << "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites" << count_attributes(totals) << ">\n";
    for (const Section& section : sections_) {
        out_ << "  <testsuite" << attribute("name", section.suite) << attribute("file", section.file)
             << count_attributes(section.totals) << ">\n"
             << section.cases << "  </testsuite>\n";
    }
    out_ << "</testsuites>\n";
    out_.close();
    require_writable();
}

void JunitReporter::require_writable() const {
    if (!out_) {
        throw Error{message(path_.string(), ": cannot write the report: ", std::strerror(errno))};
    }
}

}  // namespace cardvm::tools
