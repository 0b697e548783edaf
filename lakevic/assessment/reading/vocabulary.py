"""The words that a column's name may hold, in English, French, Swahili and a few other languages.

Each kind of word has a letter, and `names.GRAMMAR` is written in those letters. A word that is not here is of
the kind "?", and keeps a column from being fitted as an index. Words have no case and no accents.
"""

WORDS = {
    # Times: the year, the season, a date.
    "y": "year years yr yyyy annee annees an ano anos anio anno jahr jaar mwaka miaka tsyear",
    "s": "season seasons saison temporada msimu",
    "d": "date time period periode tarehe",
    # The stock, the species, and what identifies either.
    "k": "stock stocks",
    "j": "species espece especes especie especies spishi",
    "z": "id name code nom key label",
    # The catch.
    "c": """catch catches ct landing landings landed yield harvest removals production caught harvested
        capture captures captura capturas prise prises debarquement debarquements desembarque desembarques
        catture fang fange fangst anlandungen vangst mavuno uzalishaji waliovuliwa tcbest""",
    # Effort.
    "e": "effort efforts juhudi jitihada esfuerzo esforco aufwand",
    # Catch per unit of effort.
    "q": "cpue cpues lpue npue wpue pue cpua rendement",
    # An index, and what it is an index of.
    "i": "index indices indexes idx indice fahirisi kielezo kiashiria",
    "b": """biomass biomasse biomasa abundance abondance abundancia density densite densidad wingi""",
    # A survey.
    "v": """survey surveys acoustic acoustics hydroacoustic hydroacoustics acoustique hydroacoustique acustica
        echo echosounder campagne utafiti""",
    # A trawl, whose bare name is that of a survey. "bt" is also CMSY's name for an index.
    "t": "trawl chalut chalutage bt",
    # Other gears, and sectors.
    "g": """trawls trawling trawler trawlers gillnet gillnets gill longline longlines handline handlines
        seine seines seiner seiners purse beach ringnet liftnet castnet driftnet trammel dredge gn ll ps
        palangre senne filet filets arrastre cerco artisanal artisanale industrial industrielle commercial
        recreational subsistence fleet""",
    # Units of mass, and their scales.
    "m": """t mt kt kg kgs g lb lbs ton tons tonne tonnes tani toneladas tonnen kilo kilos kilogram kilograms
        kilogrammes kilotonnes gram grams pounds thousand thousands million millions milliers""",
    # Units of effort.
    "u": """unit units unite boat boats canoe canoes vessel vessels craft crafts bateau bateaux pirogue
        pirogues mtumbwi mitumbwi fisher fishers fisherman fishermen pecheur pecheurs mvuvi wavuvi man crew
        trip trips sortie sorties maree marees safari day days jour jours siku night nights hour hours h hr
        hrs heure heures saa minute minutes haul hauls tow tows trait set sets panel panels net nets hook
        hooks hamecon hamecons line lines trap traps pot pots lamp lamps kw hp""",
    # Units of area or volume.
    "a": "ha hectare km m nm nmi sq square area swept",
    # A count, and a weight.
    "n": "n no nos nb number numbers count counts nombre idadi ind individuals",
    "w": "weight weights wt poids uzito",
    "/": "per par por kwa",
    # A place, or a time of the year. An index may be of either, but a catch of either is not the whole.
    "p": """kenya kenyan uganda ugandan tanzania tanzanian ke ken ug uga tz tza tan ouganda tanzanie rwanda
        burundi congo drc ethiopia malawi mozambique zambia zimbabwe somalia sudan egypt madagascar namibia
        angola nigeria ghana senegal mauritania morocco africa japan japanese china korea taiwan india
        indonesia australia spain spanish portugal france norway iceland uk eu usa canada brazil peru chile
        lake lac ziwa victoria albert edward george kyoga turkana tanganyika kivu nyasa kariba naivasha nile
        gulf bay river island islands coast coastal inshore offshore deep shallow zone region sector stratum
        nyanza winam kavirondo mwanza speke emin pasha napoleon kisumu homa siaya busia migori jinja entebbe
        kalangala ssese mukono musoma mara bukoba kagera ukerewe geita atlantic pacific indian ocean sea
        north south east west northern southern eastern western central middle northeast northwest southeast
        southwest ne nw sw nord sud ouest kaskazini kusini mashariki magharibi
        spring summer autumn fall winter wet dry rainy january february march april may june july august
        september october november december jan feb mar apr jun jul aug sep sept oct nov dec
        other others autres discards rejets""",
    # A place in "Lower Nile", and an error or a bound in "CPUE SE".
    "l": "se lower upper low high",
    # The whole.
    "o": "total totals tot totale totales totaux subtotal sum somme gesamt jumla all overall whole lakewide",
    # How an index was made.
    "h": """mean average avg median moyen moyenne wastani standardised standardized standardise standardisee
        stand std nominal relative relatif scaled normalised normalized raw observed obs combined glm gam
        stratified geometric research scientific experimental independent bottom demersal pelagic midwater
        fond beam otter hydro series lvfo kmfri nafirri tafiri ibts""",
    # The fishery, which has a catch, an effort and a CPUE. Its survey or its density is not the stock's.
    "f": "fishing fishery fisheries peche pesca uvuvi",
    # What is plainly no amount of fish: errors and transforms, money, the environment, people, biology,
    # management, other ways to produce fish, and paperwork.
    "x": """cv sd sem stdev stddev stderr dev deviation var variance sigma err error errors erreur ecart ci
        lcl ucl lci uci lwr upr lo hi min max log ln logarithm residual residuals fitted predicted forecast
        uncertainty precision quantile percentile bound bounds percent percentage pct share proportion ratio
        rate change anomaly cumulative weighting coverage
        price prices value values cost costs revenue income profit gdp prix valeur bei thamani currency usd
        eur ksh kes ugx tzs tsh shillings dollars fuel export exports import imports consumer market
        rain rainfall temp temperature sst climate nao enso oscillation level depth oxygen secchi turbidity
        chlorophyll hyacinth jacinthe weed algae algal plankton phytoplankton zooplankton vegetation
        frame census household households capita human consumption employment
        length age size recruit recruits recruitment diversity richness condition maturity gonadosomatic
        quota tac limit target msy bmsy licence licences license licenses patrol enforcement management
        aquaculture cage cages farm farmed pond ponds stocking
        row flag note notes comment comments source method type month duration station stations samples
        sampling""",
    # These say nothing.
    "": """fish poisson poissons samaki annual annuel annuels annuelle annuelles yearly estimate estimates
        estimated est metric live data the of in from for and at de des du la le les l en ya wa za cha""",
}

PHRASES = {
    r"\b(?:per|par|by|each|kwa) (?:year|yr|y|a|annum|an|annee|mwaka|season)\b|\bmid year\b": "",
    r"(?<=\bt )y(?:ea)?r\b|(?<=\bkg )y(?:ea)?r\b": "",
    r"(?<=\bkg )(?=(?:trip|haul|tow|set|day|night|hour|hr|h)\b)": "per ",
    r"\b(?:catch|capture) rates?\b|\btaux de captures?\b": "cpue",
    r"(?<=index )values?\b|(?<=cpue )values?\b": "",
    r"\bd (?=[aeiou])": "",
    # A survey of these counts boats or people.
    r"\b(?:fleet|beach|artisanal|recreational|subsistence|trawlers?|seiners?)(?= (?:survey|index))": "whose",
    r"\b(?:landings? (?:sites?|beach(?:es)?)|q \d\d+|c v|s d|s e)\b|(?<=\w )std$": "cv",
}
"""Runs of words that mean something else together, each with a word that is of the right kind."""

TONNES = r"\b(?:metric )?(?:mt|tons?|tonnes?|tonnen|toneladas|tani)\b"
"""Other spellings of "t"."""
