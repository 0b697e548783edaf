"""The words that we accept, in English, French, Swahili and a few other languages.

No list here rejects anything: a word that is missing keeps its column from being used without a flag. Words
have no case and no accents. `names.FORMS` says which may stand together.
"""


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


# Head words, which say what a column holds.
YEAR = _set("year years yr yyyy annee annees an ano anos anio anno jahr jaar mwaka miaka tsyear")
SEASON = _set("season seasons saison temporada msimu")
TIME = YEAR | SEASON | _set("date time timec timei period periode tarehe")
STOCK = _set("stock stocks")
GROUP = STOCK | _set("species espece especes especie especies spishi")
PRODUCTION = _set("production uzalishaji")
CATCH = PRODUCTION | _set("""catch catches ct landing landings landed yield harvest removals caught harvested
    capture captures captura capturas prise prises debarquement debarquements desembarque desembarques
    catture fang fange fangst anlandungen vangst mavuno waliovuliwa tcbest""")
EFFORT = _set("effort efforts juhudi jitihada esfuerzo esforco aufwand")
CPUE = _set("cpue cpues lpue npue wpue pue cpua rendement")
INDEX = _set("index indices indexes idx indice fahirisi kielezo kiashiria")
BIOMASS = _set("biomass biomasse biomasa")
ABUNDANCE = BIOMASS | _set("abundance abondance abundancia density densite densidad wingi")
SURVEY = _set("""survey surveys acoustic acoustics hydroacoustic hydroacoustics acoustique hydroacoustique
    acustica echo echosounder campagne utafiti""")
TRAWL = _set("trawl chalut chalutage bt")  # "bt" is also CMSY's name for an index.
MEASURES = CATCH | EFFORT | CPUE | INDEX | SURVEY | ABUNDANCE
# What may stand over the names where the years run across the page.
CORNER = GROUP | _set("item items description particulars variable indicator parameter")

# Whose a column is. `PHRASES` has the species' other names.
SPECIES = _set("perch tilapia dagaa haplochromines")
PLACES = _set("""kenya kenyan uganda ugandan tanzania tanzanian ke ken ug uga tz tza ouganda tanzanie
    north south east west northern southern eastern western central nord sud ouest inshore offshore""")
GEARS = TRAWL | _set("""trawls trawling trawled gillnet gillnets gill longline longlines handline handlines
    seine seines purse ringnet liftnet castnet driftnet trammel gn ll ps palangre senne filet filets
    arrastre""")
FLEETS = GEARS | _set("""fleet trawler trawlers seiner seiners artisanal artisanale industrial industrielle
    commercial recreational subsistence""")
OTHER = _set("other others autres")
OF_WHICH = _set("which dont")
TOTAL = _set("total totals tot totale totales totaux sum somme gesamt jumla all overall whole lakewide")

# Units.
SCALE = _set("thousand thousands million millions milliers")
MASS = SCALE | _set("t kt kg kgs g lb lbs kilo kilos kilogram kilograms kilogrammes kilotonnes grams pounds")
WEIGHTS = MASS - SCALE - {"pounds"}  # Pounds may be money.
EFFORT_UNITS = _set("""unit units unite boat boats canoe canoes vessel vessels craft crafts bateau bateaux
    pirogue pirogues mtumbwi mitumbwi fisher fishers fisherman fishermen pecheur pecheurs mvuvi wavuvi man
    person persons crew trip trips outing outings operation operations sortie sorties maree marees safari day
    days boatdays mandays seadays jour jours dias siku night nights hour hours h hr hrs heure heures horas saa
    minute minutes haul hauls tow tows trait set sets shot shots dive dives gear gears panel panels net nets
    hook hooks hamecon hamecons line lines trap traps pot pots lamp lamps kw hp horsepower gt grt
    lift lifts rod rods""")
AREA = _set("ha hectare km m nm nmi sq square area swept")
UNIT = _set("unit units unite unites unidad einheit kipimo uom scale multiplier currency")

# What else may be said of each kind of column.
FISHERY = _set("fishing fished fishery fisheries peche pesca uvuvi")
OF_TIME = _set("calendar financial fiscal reporting civile")
OF_GROUP = _set("id name code nom key label common scientific")
OF_CATCH = _set("""weight wt poids uzito quantity quantite amount volume tonnage nominal nominales reported
    recorded official observed obs combined retained wild c y""")
OF_EFFORT = _set("""n no nos nb number numbers nombre idadi # time sea mer spent absent soak soaked searching
    towed hauled deployed used active operating nominal effective standardised standardized std relative
    reported recorded observed on water e f month months""")
OF_INDEX = _set("""mean average avg median moyen moyenne wastani standardised standardized standardise
    standardisee stand std nominal relative relatif scaled normalised normalized raw observed obs combined
    glm gam stratified geometric research scientific experimental bottom demersal pelagic midwater fond beam
    otter hydro series lvfo kmfri nafirri tafiri ibts standing spring summer autumn fall winter daily""")
FILLER = _set("""fish poisson poissons samaki annual annuel annuels annuelle annuelles anual yearly estimate
    estimates estimated est metric live data lake lac ziwa victoria x the of in from for and at de des du la
    les en ya wa za cha table statistics""")

# What a note may say, and leave a year whole.
HARMLESS = _set("""est estimate estimates estimated estime estimee prov provisional provisoire provisoires
    prel prelim preliminary rev revised final official checked verified unaudited makadirio""")
OF_NOTE = _set("""note notes nb remarks comments # figure figures results value values weight weights unit
    units chiffres donnees year a an is are all end unavailable""")
OF_SOURCE = _set("""source sources by bulletin report reports yearbook abstract digest statistical
    collections economic frame assessment national state department dept directorate ministry bureau service
    institute research marine global fishstat fishstatj rome lvfo kmfri nafirri tafiri knbs ubos fao""")

PHRASES = {
    r"(?:nile )?perch|perche(?: du nil)?|sangara|mbuta|lates(?: niloticus)?|l niloticus": "perch",
    r"(?:nile )?tilapias?|sato|ngege|oreochromis(?: niloticus)?|o niloticus": "tilapia",
    r"omena|mukene|silver cyprinid|rastrineobola(?: argentea)?|r argentea": "dagaa",
    r"haplochromi(?:ne|s)|furu|fulu": "haplochromines",
    # Words that add nothing: "beach" seines, "wet" weight, "d'"abondance, "per year", "t yr", index "value".
    r"beach (?=seines?)|(?:wet|fresh|round) (?=weight)|(?:fishery )?independent|[dl](?= [aeiou])": "",
    r"(?:per|by|each) (?:year|yr|y|a|annum|an|annee|mwaka|season)|p a|mid year": "",
    r"(?:(?<=\bt )|(?<=\bkg ))y(?:ea)?r|(?:(?<=index )|(?<=cpue ))values?": "",
    # Rates: "kg boat-1" is kg per boat, and "no. per hook" is per hook.
    r"(?<=\bkg )(?=(?:trip|haul|tow|set|day|night|hour|hr|h|ha|[a-z]+ 1)\b)": "per ",
    r"(?:n|no|nos|numbers?|ind|individuals)(?: of)?(?: fish)? per": "per",
    # Other spellings.
    r"(?<=\d )min": "minutes",
    r"(?:catch|capture) rates?|taux de captures?": "cpue",
    r"standing stock(?: biomass)?": "biomass",
    r"c p u e": "cpue",
    r"(?<=000 )s|grand (?=total)": "",
    r"landing (?:sites?|beach(?:es)?)": "sites",
    r"not available|no data": "unavailable",
    r"subject to (?:revision|change)": "provisional",
    r"(?:totals?|figures) may not (?:add|sum)(?: up)? (?:due to|because of|owing to) rounding": "",
    # "Std CPUE" is standardised, but "CPUE std" is its error.
    r"(?<=\w )std$": "deviation",
}
"""Runs of words, each with what we read in its place."""

TONNES = r"\b(?:metric )?(?:m ?t|m +tons|tons?|tonnes?|tonnen|toneladas|tani)\b"
"""Other spellings of "t"."""
