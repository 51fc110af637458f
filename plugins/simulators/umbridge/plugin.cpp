// A model behind one or more UM-Bridge servers.
#include <future>
#include <numeric>
#include <winnow/adapter.hpp>
#include <winnow/unused.hpp>

#include "servers.hpp"

namespace umbridge {
namespace {

using Sizes = std::vector<std::size_t>;

std::string note_on_text(const std::string& series) {
  return winnow::unused_note("the output '" + series + "'",
                             "The server's series '" + series +
                                 "' holds values that are not numbers, which are taken to be "
                                 "missing. Give numbers, or null where there is none.");
}

class UmBridge : public winnow::Adapter {
 public:
  using Adapter::Adapter;

  void declare() {
    operational({"url", "requests", "patience", "certificates", "credentials_from"});
    if (!in_experiment()) return;
    if (urls_.empty())
      throw winnow::BadOption("it needs the server's 'url', such as http://localhost:4242.");
    if (output_names.empty())
      throw winnow::BadOption("UM-Bridge has no names. List the model's 'outputs:', in its order.");
    if (!config_.is_object()) throw winnow::BadOption("write 'config' as {name: value, ...}.");
    for (const std::string& url : urls_) const Connection checked(url, {});
    declare_names();
    if (!seed_key_.empty() && config_.contains(seed_key_)) {
      const std::string note = winnow::unused_note(
          "the key '" + seed_key_ + "' of 'config'",
          "The key '" + seed_key_ +
              "' of 'config' is replaced by each run's seed. Remove it, or change 'seed_key'.");
      trait(note.c_str(), winnow::may_change_answer);
    }
    trait(WINNOW_TRAIT_LANES, static_cast<double>(urls_.size() * requests_));
  }

  void prepare() {
    const Access access = read_access();
    std::vector<std::string> live;
    std::string problem;
    for (const std::string& url : urls_) {
      const auto leave_out = [&](const std::string& cause) {
        problem = cause.starts_with(url) ? cause : std::string(url).append(": ").append(cause);
        if (urls_.size() > 1) host().log("Leaving out " + problem + ".");
      };
      try {
        examine(url, access);
        live.push_back(url);
      } catch (const winnow::BadOption& cause) {
        throw winnow::BadOption(url + ": " + cause.what());
      } catch (const NoServerLeft& last) {
        leave_out(last.cause);
      } catch (const winnow::Unavailable& cause) {
        throw winnow::Unavailable(url + ": " + cause.what() + ".");
      } catch (const std::runtime_error& cause) {
        leave_out(cause.what());
      } catch (const Json::exception& cause) {
        leave_out(cause.what());
      }
    }
    if (live.empty())
      throw winnow::Unavailable(problem + ". Start a UM-Bridge server there, or correct 'url'.");
    servers_ = std::make_unique<Servers>(live, access, requests_, patience_, host());
  }

  void run(winnow::Run& run) const {
    Json request = request_with(run.seed());
    std::size_t next = 0;
    for (const std::size_t size : input_sizes_) {
      Json& vector = request["input"].emplace_back(Json::array());
      while (vector.size() < size) vector.push_back(run[Input{next++}]);
    }
    for (long attempt = 0;; ++attempt) {
      try {
        return take_outputs(servers_->evaluate(request, timeout_), run);
      } catch (const Refused&) {
        if (attempt == retries) throw;
      } catch (const TimedOut&) {
        if (attempt == retries) throw;
      }
    }
  }

 private:
  Json request_with(std::uint64_t seed) const {
    Json request{{"name", model_}, {"config", config_}};
    if (!seed_key_.empty()) request["config"][seed_key_] = seed;
    return request;
  }

  Access read_access() const {
    const char* credentials =
        credentials_from_.empty() ? "" : std::getenv(credentials_from_.c_str());
    if (credentials == nullptr)
      throw winnow::BadOption(
          "'credentials_from' must be the name of an environment variable, and one that is set.");
    return {certificates_, credentials};
  }

  /// Checks a server's model against the experiment. A load balancer starts a job to answer even
  /// these questions, so they may wait long in a queue.
  void examine(const std::string& url, const Access& access) {
    constexpr double usual_wait = 30;
    Servers server({url}, access, 1, patience_, host());
    const auto ask = [&](const std::string& route, const Json& request) {
      // One silent server should not keep the others waiting.
      const bool brief = request.is_null() && urls_.size() > 1;
      const double limit = timeout_ > 0 || brief ? std::max(timeout_, usual_wait) : 0;
      auto reply =
          std::async(std::launch::async, [&] { return server.ask(route, request, limit); });
      if (reply.wait_for(std::chrono::duration<double>(usual_wait)) == std::future_status::timeout)
        host().log("Still waiting for " + url + " to describe its model. 'timeout' limits that.");
      return reply.get();
    };
    const Json info = ask("/Info", nullptr);
    const Json& version = info.at("protocolVersion");
    const Json number =
        version.is_string() ? Json::parse(version.get<std::string>(), nullptr, false) : version;
    if (!number.is_number() || number < 1 || number >= 2)
      throw winnow::BadOption("it speaks protocol " + version.dump() + ", and winnow speaks 1.0.");
    const Json& models = info.at("models");
    if (model_.empty() && models.size() == 1) model_ = models[0];
    if (std::find(models.begin(), models.end(), model_) == models.end())
      throw winnow::BadOption("set 'model' to one of " + models.dump() + ".");
    const Json support = ask("/ModelInfo", {{"name", model_}}).at("support");
    if (!support.value("Evaluate", false))
      throw winnow::BadOption("the model '" + model_ + "' does not offer Evaluate.");

    const auto require_count = [](const Sizes& sizes, std::size_t named, const std::string& kind) {
      const std::size_t total = std::accumulate(sizes.begin(), sizes.end(), std::size_t{0});
      if (total == named) return;
      throw winnow::BadOption(
          "the model has " + std::to_string(total) + " " + kind + ", but the experiment names " +
          std::to_string(named) + ". List them all under '" + kind + ":', in the model's order." +
          (kind == "outputs"
               ? " A series is one name for a whole vector, or such as \"cases[1 ... 52]\"."
               : ""));
    };
    input_sizes_ = ask("/InputSizes", request_with(1)).at("inputSizes").get<Sizes>();
    require_count(input_sizes_, input_names.size(), "inputs");
    output_sizes_ = ask("/OutputSizes", request_with(1)).at("outputSizes").get<Sizes>();
    vector_names_ = names_of_vectors();
    if (vector_names_.empty()) require_count(output_sizes_, output_names.size(), "outputs");
  }

  /// Returns a name for each output vector if the experiment names whole vectors, and otherwise
  /// none.
  std::vector<std::string> names_of_vectors() const {
    std::vector<std::string> names;
    std::size_t whole = 0;
    for (const std::string& name : output_names) {
      const std::string base = name.ends_with(']') ? name.substr(0, name.rfind('[')) : name;
      if (std::ranges::count(names, base) == 0) names.push_back(base);
      whole += base == name ? 1 : 0;
    }
    const std::size_t total =
        std::accumulate(output_sizes_.begin(), output_sizes_.end(), std::size_t{0});
    const bool one_each = total == output_names.size() && (whole < names.size() || whole == total);
    return one_each || names.size() != output_sizes_.size() ? std::vector<std::string>() : names;
  }

  void take_outputs(const Json& reply, winnow::Run& run) const {
    const Json vectors = reply.value("output", Json());
    const auto fits = [](const Json& vector, std::size_t size) {
      return vector.is_array() && vector.size() == size;
    };
    if (!vectors.is_array() || !std::equal(vectors.begin(), vectors.end(), output_sizes_.begin(),
                                           output_sizes_.end(), fits))
      throw Refused("the reply's 'output' does not have the sizes " + Json(output_sizes_).dump() +
                    " that the model declared");
    std::size_t next = 0;
    for (std::size_t v = 0; v < vectors.size(); ++v) {
      bool has_text = false;
      for (std::size_t item = 0; item < vectors[v].size(); ++item, ++next) {
        const Json& given = vectors[v][item];
        // A plain output that is left unset fails the run, but a series may have gaps.
        if (!given.is_primitive() || given.is_string()) has_text = !vector_names_.empty();
        if (!given.is_number() && !given.is_boolean()) continue;
        const double value =
            given.is_number() ? given.get<double>() : static_cast<double>(given.get<bool>());
        if (vector_names_.empty()) {
          run[Output{next}] = value;
          continue;
        }
        const auto plain = std::ranges::find(output_names, vector_names_[v]);
        if (vectors[v].size() == 1 && plain != output_names.end()) {
          run[Output{static_cast<std::size_t>(plain - output_names.begin())}] = value;
        } else {
          run.add_output(vector_names_[v] + "[" + std::to_string(item + 1) + "]", value);
        }
      }
      if (has_text) run.add_output(note_on_text(vector_names_[v]), winnow::may_change_answer);
    }
  }

  std::vector<std::string> urls_ =
      texts_option("url", {}, "the server's address, or a list of several");
  std::string model_ =
      text_option("model", "", "the model's name; needed if the server has several");
  Json config_ = Json::parse(json_option("config", "{}", "sent with every request"));
  std::string seed_key_ =
      text_option("seed_key", "seed", "the key of 'config' that carries the seed; empty for none");
  std::size_t requests_ =
      integer_option("requests", 1, "runs that each server gets at once", {1, 4096});
  double timeout_ =
      option("timeout", 0, "seconds to wait for a run, any queueing included; 0 for no limit",
             winnow::non_negative);
  double patience_ =
      option("patience", 120, "consecutive seconds for which a server may say that it is busy",
             winnow::positive);
  std::string certificates_ =
      path_option("certificates", "", "a PEM file of the authorities to trust, for https");
  std::string credentials_from_ = text_option(
      "credentials_from", "", "an environment variable that holds user:password, or a token");
  Sizes input_sizes_, output_sizes_;
  std::vector<std::string> vector_names_;
  std::unique_ptr<Servers> servers_;
};

}  // namespace
}  // namespace umbridge

WINNOW_PLUGINS(winnow::simulator<umbridge::UmBridge>("umbridge",
                                                     "A model behind UM-Bridge servers"))
