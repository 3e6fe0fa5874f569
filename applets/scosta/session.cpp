#include "session.hpp"

namespace cardvm::scosta {
namespace {

bool on_path_to(const File& df, const File& ancestor) {
    std::optional<File> step = df;
    while (step && *step != ancestor) {
        step = step->parent();
    }
    return step.has_value();
}

}  // namespace

Session::Session(Services& card, File master_file)
    : memory_{card.memory()}, df_{master_file}, environment_{card, master_file} {
    enter(master_file);
}

void Session::enter(const File& df) {
    clearance_ = {};
    df_ = df;
    leave_ef();
    std::erase_if(proven_, [&](const SecretId& secret) { return !on_path_to(df, secret.df); });
    environment_.enter(df);
}

void Session::select(const File& file) {
    if (file.is_dedicated()) {
        enter(file);
        return;
    }
    if (const auto parent = file.parent(); parent && *parent != df_) {
        enter(*parent);
    }
    ef_ = file;
    record_ = 0;
}

void Session::leave_ef() {
    ef_.reset();
    record_ = 0;
}

void Session::leave_deleted(const File& parent) {
    if (parent != df_) {
        enter(parent);
    } else if (ef_ && !ef_->exists()) {
        leave_ef();
    }
}

void Session::set_proven(const SecretId& secret, bool proven) {
    clearance_.ef.reset();
    std::erase(proven_, secret);
    if (proven) {
        proven_.push_back(secret);
    }
}

void Session::forget(const File& df, SecretKind kind) {
    clearance_.ef.reset();
    std::erase_if(proven_, [&](const SecretId& secret) { return secret.df == df && secret.kind == kind; });
}

void Session::end_secure_session() {
    if (const auto& keys = environment_.session_keys()) {
        set_proven(keys->confidentiality.id, false);
        set_proven(keys->integrity.id, false);
        environment_.drop_session_keys();
    }
}

void Session::offer_challenge(ByteView challenge, const std::optional<SecretId>& cipher) {
    challenge_cipher_ = cipher;
    challenge_.clear();
    challenge_.append(challenge);
    challenge_given_at_ = commands_;
}

}  // namespace cardvm::scosta
