#include "proto/digest.h"

#include <openssl/evp.h>
#include <unistd.h>

#include <cstdio>
#include <cstdlib>

#include "absl/strings/escaping.h"

namespace skerry {
namespace {

// There is no safe way to go on without hashes or randomness.
void RequireCrypto(bool works) {
  if (works) return;
  std::fputs("The system gives no SHA-256 or no random numbers.\n", stderr);
  std::abort();
}

}  // namespace

Sha256::Sha256() : context_(EVP_MD_CTX_new(), EVP_MD_CTX_free) {
  RequireCrypto(context_ && EVP_DigestInit_ex(context_.get(), EVP_sha256(), nullptr) == 1);
}

void Sha256::Add(std::string_view bytes) {
  RequireCrypto(EVP_DigestUpdate(context_.get(), bytes.data(), bytes.size()) == 1);
}

std::string Sha256::Finish() {
  std::string digest(32, '\0');
  RequireCrypto(EVP_DigestFinal_ex(context_.get(), reinterpret_cast<unsigned char*>(digest.data()),
                                   nullptr) == 1);
  return absl::BytesToHexString(digest);
}

std::string Sha256Hex(std::string_view bytes) {
  Sha256 hash;
  hash.Add(bytes);
  return hash.Finish();
}

std::string RandomHex(int bytes) {
  std::string random(bytes, '\0');
  RequireCrypto(getentropy(random.data(), random.size()) == 0);
  return absl::BytesToHexString(random);
}

}  // namespace skerry
