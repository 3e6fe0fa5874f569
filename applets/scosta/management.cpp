// Creating and deleting files, and their life cycle (SCOSTA-CL 1.2 clauses I.11.1.9 to I.11.1.16; ISO/IEC 7816-9).
#include "scosta.hpp"

namespace cardvm::scosta {
namespace {

/// Under the MF these are kept for EF.DIR and EF.ATR, which are working EFs.
constexpr std::array ids_of_interindustry_files{FileId{0x2F00}, FileId{0x2F01}};
/// Bits 4 and 3 of P2. They are 0 when these commands are used in the usual way, which asks for nothing.
constexpr Byte answer_bits = 0x0C;

void check_place(const File& parent, const NewFile& file) {
    const bool internal = FileControl{file.attributes.view()}.internal();
    require(file.spec.id != master_file_id && !parent.child(file.spec.id), sw::file_exists);
    if (!parent.parent() && std::ranges::count(ids_of_interindustry_files, file.spec.id) != 0) {
        require(file.spec.kind != FileKind::dedicated && !internal, sw::wrong_data);
    }
    if (internal && is_repository_id(file.spec.short_id)) {
        const auto rival = find_by_short_id(parent, file.spec.short_id, true);
        require(!rival || !FileControl{*rival}.internal(), sw::file_exists);
    }
}

bool children_are_ready(const File& file, LifeCycle state) {
    return state == LifeCycle::activated || std::ranges::all_of(file.children(), [&](const File& child) {
               const LifeCycle reached = FileControl{child}.life_cycle();
               return reached == state || reached == LifeCycle::terminated;
           });
}

}  // namespace

Response Scosta::create_file(const Command& command) {
    require(command.p1p2() == 0, sw::incorrect_p1_p2);
    const NewFile wanted = parse_new_file(command.data());
    const FileSpec& spec = wanted.spec;
    const File parent = session().df();
    require_access(command, parent, spec.kind == FileKind::dedicated ? Access::create_df : Access::create_ef);
    check_place(parent, wanted);
    require(spec.name.empty() || !files_.find_by_name(spec.name), sw::df_name_exists);

    Transaction transaction{card_.memory()};
    const File file = files_.create(parent, spec, wanted.attributes);
    if (spec.kind == FileKind::transparent && FileControl{file}.write_behaviour() == WriteBehaviour::once) {
        written_flags(file).write(Bytes::filled((spec.size + 7) / 8));
    }
    transaction.commit();
    session().select(file);
    return written();
}

/// P1, P2 and the data name a file as they do for SELECT, except that P1 `00` with no data means `by_default`.
File Scosta::managed_file(const Command& command, const std::optional<File>& by_default) {
    require(command.p2() <= 0x0F, sw::incorrect_p1_p2);
    const bool named = command.p1() != 0 || !command.data().empty();
    const File file = named ? find_file(command) : or_refuse(by_default, sw::no_current_ef);
    require(file == session().df() || FileControl{session().df()}.usable(), sw::conditions_not_satisfied);
    return file;
}

Response Scosta::delete_file(const Command& command) {
    const File file = managed_file(command, session().ef().value_or(session().df()));
    const auto parent = file.parent();
    if (!parent) {
        return sw::conditions_not_satisfied;
    }
    require_access(command, *parent, Access::delete_child);
    require_access(command, file, Access::delete_self);

    const auto held_secrets = is_repository(file) ? std::optional{SecretKind{file.spec().short_id}} : std::nullopt;
    files_.remove(file);
    if (held_secrets) {
        session().forget(*parent, *held_secrets);
    }
    session().leave_deleted(*parent);
    return written();
}

Response Scosta::change_life_cycle(const Command& command, const File& file, Access access, LifeCycle state) {
    const FileControl control{file};
    require(control.life_cycle() != LifeCycle::terminated && (control.usable() || state != LifeCycle::deactivated),
            sw::conditions_not_satisfied);
    require_access(command, file, access);
    require(!file.is_dedicated() || children_are_ready(file, state), sw::conditions_not_satisfied);

    FileControl::set_life_cycle(file, state);
    if (file == session().df()) {
        session().leave_ef();
    } else {
        session().select(file);
    }
    return {(command.p2() & answer_bits) == 0 ? Bytes{} : control_information(file, command.p2()), written()};
}

Response Scosta::activate_file(const Command& command) {
    const File file = managed_file(command, session().ef().value_or(session().df()));
    return change_life_cycle(command, file, Access::activate, LifeCycle::activated);
}

Response Scosta::deactivate_file(const Command& command) {
    const File file = managed_file(command, session().ef().value_or(session().df()));
    return change_life_cycle(command, file, Access::deactivate, LifeCycle::deactivated);
}

Response Scosta::terminate_df(const Command& command) {
    const File file = managed_file(command, session().df());
    require(file.is_dedicated(), sw::incompatible_file_structure);
    return change_life_cycle(command, file, Access::terminate, LifeCycle::terminated);
}

Response Scosta::terminate_ef(const Command& command) {
    const File file = managed_file(command, session().ef());
    require(!file.is_dedicated(), sw::incompatible_file_structure);
    return change_life_cycle(command, file, Access::terminate, LifeCycle::terminated);
}

Response Scosta::terminate_card_usage(const Command& command) {
    require(command.p1p2() == 0, sw::incorrect_p1_p2);
    require(command.data().empty(), sw::wrong_length);
    return change_life_cycle(command, managed_file(command, files_.root()), Access::terminate, LifeCycle::terminated);
}

}  // namespace cardvm::scosta
