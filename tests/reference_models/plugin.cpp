// Each bundled model with its fast part replaced by the obvious one.
#include "domestication/model.hpp"
#include "influenza/model.hpp"
#include "mukwano/model.hpp"
#include "plain_domestication.hpp"
#include "plain_influenza.hpp"
#include "plain_mukwano.hpp"
#include "plain_phylogeny.hpp"
#include "plain_prostate.hpp"
#include "plain_rabies.hpp"
#include "rabies/model.hpp"

WINNOW_PLUGINS(
    winnow::simulator<domestication::Domestication<twins::PlainMeiosis>>("plain_domestication", ""),
    winnow::simulator<influenza::Influenza<twins::AllPairs>>("plain_influenza", ""),
    winnow::simulator<mukwano::Mukwano<twins::plain_mukwano>>("plain_mukwano", ""),
    winnow::simulator<phylogeny::Phylogeny<twins::site_by_site>>("plain_phylogeny", ""),
    winnow::simulator<prostate::Prostate<twins::plain_prostate>>("plain_prostate", ""),
    winnow::simulator<rabies::Rabies<twins::Animals>>("plain_rabies", ""))
