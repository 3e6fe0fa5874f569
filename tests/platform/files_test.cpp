#include <cardvm/files.hpp>

#include "memory/store.hpp"
#include "support/catch.hpp"

using namespace cardvm;

namespace {

struct TreeFixture {
    Store store;
    Memory& memory = store.memory("a");
    FileTree tree{memory};
    File master = tree.create(std::nullopt, {.id = master_file_id});

    Records records(FileKind kind) {
        return tree.create(master, {.id = FileId{9}, .kind = kind, .record_size = 2, .max_records = 2}).records();
    }
};

}  // namespace

TEST_CASE_METHOD(TreeFixture, "a transparent file is read and updated within its size") {
    const File file = tree.create(master, {.id = FileId{1}, .kind = FileKind::transparent, .size = 4, .fill = 0xFF});
    file.update(1, hex("0102"));
    CHECK(file.read(0, 99) == hex("FF0102FF"));
    CHECK_REPORTS(file.read(4, 1), offset_outside_file);
    CHECK_REPORTS(file.update(3, hex("0102")), past_end_of_file);
    CHECK_REPORTS(file.records(), wrong_file_kind);
    CHECK_REPORTS(master.contents(), wrong_file_kind);
    CHECK_REPORTS(tree.create(file, {.id = FileId{2}}), wrong_file_kind);
    CHECK_REPORTS(tree.create(master, {.id = FileId{1}}), file_exists);
    CHECK_REPORTS(tree.create(std::nullopt, {.id = master_file_id}), file_exists);
}

TEST_CASE_METHOD(TreeFixture, "linear fixed records have one size and a limit") {
    const Records file = records(FileKind::linear_fixed);
    CHECK_REPORTS(file.append(hex("01")), wrong_record_length);
    CHECK(file.append(hex("0101")) == 1);
    CHECK(file.append(hex("0202")) == 2);
    CHECK_REPORTS(file.append(hex("0303")), file_full);
    CHECK_REPORTS(file.read(0), no_such_record);
    CHECK_REPORTS(file.update(3, hex("0303")), no_such_record);
    CHECK(file.read(2) == hex("0202"));
}

TEST_CASE_METHOD(TreeFixture, "a variable record can change its size") {
    const Records file = records(FileKind::linear_variable);
    file.append(hex("01"));
    file.append(hex("02"));
    file.update(1, hex("AAAA"));
    CHECK(join(file.read(1), file.read(2)) == hex("AAAA 02"));
    CHECK_REPORTS(file.update(1, hex("010203")), wrong_record_length);
}

TEST_CASE_METHOD(TreeFixture, "a cyclic file keeps the newest as record 1") {
    const Records file = records(FileKind::cyclic);
    for (const char* record : {"0101", "0202", "0303"}) {
        CHECK(file.append(hex(record)) == 1);
    }
    file.update(2, hex("EEEE"));
    CHECK(file.count() == 2);
    CHECK(join(file.all()[0], file.all()[1]) == hex("0303 EEEE"));
}

TEST_CASE_METHOD(TreeFixture, "the tree is whole when it is read again") {
    const File folder = tree.create(master, {.id = FileId{7}, .name = {1, 2, 3}}, hex("AB"));
    tree.create(folder, {.id = FileId{5}, .kind = FileKind::transparent, .short_id = 3, .size = 1});
    tree.create(folder, {.id = FileId{2}, .kind = FileKind::transparent, .short_id = 3, .size = 1});

    const FileTree again{memory};
    const File found = again.find_by_name(hex("010203")).value();
    CHECK(found.attributes().read() == hex("AB"));
    CHECK(found.parent() == again.root());
    CHECK(found.children().at(0).id() == FileId{5});
    CHECK(found.child_by_short_id(3) == found.child(FileId{5}));
    CHECK_FALSE(found.child_by_short_id(0));
    CHECK(again.all().size() == 4);
}

TEST_CASE_METHOD(TreeFixture, "deleting a DF frees all under it, and its handles never name a later file") {
    const std::size_t used = memory.used();
    const File folder = tree.create(master, {.id = FileId{7}, .name = {1}});
    const File file = tree.create(folder, {.id = FileId{5}, .kind = FileKind::transparent, .size = 9});
    file.attachment("note").write(hex("01"));
    CHECK(file.attachments() == std::vector<std::string>{"note"});
    tree.remove(folder);
    CHECK(memory.used() == used);
    CHECK_FALSE(tree.find_by_name(hex("01")));

    tree.create(tree.create(master, {.id = FileId{7}}), {.id = FileId{5}});
    CHECK_FALSE(folder.exists());
    CHECK_REPORTS(file.spec(), no_such_file);
}

TEST_CASE_METHOD(TreeFixture, "a rollback brings back a deleted file and forgets a created one") {
    const File old = tree.create(master, {.id = FileId{1}, .kind = FileKind::transparent, .size = 1, .fill = 7});
    std::optional<File> created;
    {
        const Transaction transaction{memory};
        tree.remove(old);
        created = tree.create(master, {.id = FileId{1}});
    }
    CHECK(old.contents() == hex("07"));
    CHECK_FALSE(created->exists());
    CHECK(master.child(FileId{1}) == old);
}

TEST_CASE_METHOD(TreeFixture, "a file that does not fit leaves nothing behind") {
    Store::set_quota(memory, 200);
    const Snapshot before = store.snapshot();
    for (const std::size_t size : {190U, 1U << 30U}) {
        CHECK_REPORTS(tree.create(master, {.id = FileId{1}, .kind = FileKind::transparent, .size = size}), memory_full);
    }
    CHECK(differences(store.snapshot(), before).empty());
    CHECK(master.children().empty());
}

TEST_CASE_METHOD(TreeFixture, "nesting has a limit, and a damaged tree is a memory failure") {
    File deepest = master;
    for (std::size_t depth = 0; depth < FileTree::max_depth; ++depth) {
        deepest = tree.create(deepest, {.id = FileId{1}});
    }
    CHECK_REPORTS(tree.create(deepest, {.id = FileId{1}}), memory_full);
    memory.cell("file/2/head").erase();
    CHECK_REPORTS(FileTree{memory}.root(), memory_failure);
    memory.cell("file/1/head").write(hex("00"));
    CHECK_REPORTS(FileTree{memory}.root(), memory_failure);
}
