//! Made by tests/library/layouts.rs from xkeyboard-config and X11's Compose file. Do not edit it.
//! Their notice is in LICENSE-XKB.

/// The HID usage of each key.
pub const USAGES: [u8; 50] = [4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30, 31, 32, 33, 34, 35, 36, 37, 38, 39, 45, 46, 47, 48, 49, 51, 52, 53, 54, 55, 56, 100, 135, 137];

/// What those keys give alone, with Shift, with AltGr and with both. A space is nothing.
pub const LAYOUTS: &[(&str, [&str; 4])] = &[
    ("us", [
        "abcdefghijklmnopqrstuvwxyz1234567890-=[]\\;'`,./",
        "ABCDEFGHIJKLMNOPQRSTUVWXYZ!@#$%^&*()_+{}|:\"~<>?",
        "",
        "",
    ]),
    ("gb", [
        "abcdefghijklmnopqrstuvwxyz1234567890-=[]#;'`,./\\",
        "ABCDEFGHIJKLMNOPQRSTUVWXYZ!\"£$%^&*()_+{}~:@¬<>?|",
        "æ“¢ðeđŋħ→ ĸłµ”øþ@¶ßŧ↓„ſ»←«¹²³€½¾{[]}\\\u{327}\u{308}\u{303}\u{300}\u{301}\u{302}|•· |",
        "Æ‘©ÐEªŊĦı &Łº’ØÞΩ®ẞŦ↑‚§>¥<¡⅛£¼⅜⅝⅞™±°¿ \u{30a}   \u{30c}|×÷ ¦",
    ]),
    ("de", [
        "abcdefghijklmnopqrstuvwxzy1234567890ß\u{301}ü+#öä\u{302},.-<",
        "ABCDEFGHIJKLMNOPQRSTUVWXZY!\"§$%&/()=?\u{300}Ü*'ÖÄ°;:_>",
        "æ“¢ð€đŋħ→ ĸłµ”øþ@¶ſŧ↓„ſ«←»¹²³¼½¬{[]}\\\u{327}\u{308}~’ \u{302}′·…–|",
        "Æ‘©Ð€ªŊĦı &Łº’ØÞΩ®ẞŦ↑‚§‹¥›¡⅛£¤⅜⅝⅞™±°¿ \u{30a}¯  \u{30c}″×÷—",
    ]),
    ("fr", [
        "qbcdefghijkl,noparstuvzxyw&é\"'(-è_çà)=\u{302}$*mù²;:!<",
        "QBCDEFGHIJKL?NOPARSTUVZXYW1234567890°+\u{308}£µM%~./§>",
        "@“¢ð€đŋħ→ ĸł\u{301}”øþæ¶ßŧ↓„«»←ł¹~#{[|`\\^@]}\u{308}¤\u{300}µ\u{302}¬•· |",
        "Ω‘©Ð¢ªŊĦı &Ł ’ØÞÆ®ẞŦ↑‚<>¥Ł¡⅛£$⅜⅝⅞™±°¿ \u{30a}  º\u{30c}¬×÷ ¦",
    ]),
    ("es", [
        "abcdefghijklmnopqrstuvwxyz1234567890'¡\u{300}+çñ\u{301}º,.-<",
        "ABCDEFGHIJKLMNOPQRSTUVWXYZ!\"·$%&/()=?¿\u{302}*ÇÑ\u{308}ª;:_>",
        "æ“¢ð€đŋħ→ ĸłµ”øþ@¶ßŧ↓„ſ»←«|@#~½¬{[]}\\\u{327}[]}\u{303}{\\•· |",
        "Æ‘©Ð¢ªŊĦı &Łº’ØÞΩ®ẞŦ↑‚§>¥<¡⅛£$⅜⅝⅞™±°¿ \u{30a}   \u{30c}\\×÷ ¦",
    ]),
    ("it", [
        "abcdefghijklmnopqrstuvwxyz1234567890'ìè+ùòà\\,.-<",
        "ABCDEFGHIJKLMNOPQRSTUVWXYZ!\"£$%&/()=?^é*§ç°|;:_>",
        "æ”¢ð€đŋħ→ ĸłµñøþ@¶ßŧ↓“ſ»←«¹²³¼½¬{[]}`~[]\u{300}@#¬\u{301}· «",
        "Æ’©Ð¢ªŊĦı &ŁºÑØÞΩ®ẞŦ↑‘§>¥<¡ \u{303}⅛⅜⅝⅞™± ¿\u{302}{} \u{327}\u{30a}¦×\u{308}÷»",
    ]),
    ("se", [
        "abcdefghijklmnopqrstuvwxyz1234567890+\u{301}å\u{308}'öä§,.-<",
        "ABCDEFGHIJKLMNOPQRSTUVWXYZ!\"#¤%&/()=?\u{300}Å\u{302}*ÖÄ½;:_>",
        "ª“©ð€đŋħ→ ĸłµ”œþ@®ßþ↓„ſ»←«¡@£$€¥{[]}\\±\u{308}\u{303}´øæ¶\u{327}· |",
        "º‘©Ð¢ªŊĦı &Łº’ŒÞΩ®ẞÞ↑‚§>¥<¹²³¼¢⅝÷«»°¿¬\u{30a}\u{30c}×ØÆ¾   ¦",
    ]),
    ("ch", [
        "abcdefghijklmnopqrstuvwxzy1234567890'\u{302}ü\u{308}$öä§,.-<",
        "ABCDEFGHIJKLMNOPQRSTUVWXZY+\"*ç%&/()=?\u{300}è!£éà°;:_>",
        "æ“¢ð€đŋħ→ ĸłµ”œþ@¶ßŧ↓„ſ»←«|@#¼½¬|¢]}\u{301}\u{303}[]}\u{301}{¬•· \\",
        "Æ‘©ÐEªŊĦı &Łº’ŒÞΩ®ẞŦ↑‚§>¥<¡⅛£$⅜⅝⅞™±°¿ \u{30a}   \u{30c}¬×÷ ¦",
    ]),
    ("be", [
        "qbcdefghijkl,noparstuvzxyw&é\"'(§è!çà)-\u{302}$µmù²;:=<",
        "QBCDEFGHIJKL?NOPARSTUVZXYW1234567890°_\u{308}*£M%³./+>",
        "æ“¢ð€đŋħ→ ĸł\u{327}”œþ@¶ßŧ↓„ſ»←«|@#¼½^{[{}\\\u{327}[]\u{300}\u{301}\u{301}¬•·\u{303}\\",
        "Æ‘©Ð¢ªŊĦı &Łº’ŒÞΩ®ẞŦ↑‚§>¥<¡⅛£$⅜⅝⅞™±°¿ \u{30a}   \u{30c}¬×÷ \\",
    ]),
    ("br", [
        "abcdefghijklmnopqrstuvwxyz1234567890-=\u{301}[]ç\u{303}',.;\\/",
        "ABCDEFGHIJKLMNOPQRSTUVWXYZ!@#$%\u{308}&*()_+\u{300}{}Ç\u{302}\"<>:|?",
        "æ“©ð°đŋħ→ ĸłµ”øþ/®ßŧ↓„?»←«¹²³£¢¬{[]}\\§´ªº\u{301}~¬•· \u{30c}°",
        "Æ‘©Ð°ªŊĦı &Łµ’ØÞ/®ẞŦ↑‚?>¥<¡½¾¼⅜¨⅞™±°¿ ` º ^¬×÷  ¿",
    ]),
    ("jp", [
        "abcdefghijklmnopqrstuvwxyz1234567890-^@[];: ,./ \\\\",
        "ABCDEFGHIJKLMNOPQRSTUVWXYZ!\"#$%&'()~=~`{}+* <>? _|",
        "",
        "",
    ]),
    ("pt", [
        "abcdefghijklmnopqrstuvwxyz1234567890'«+\u{301}\u{303}çº\\,.-<",
        "ABCDEFGHIJKLMNOPQRSTUVWXYZ!\"#$%&/()=?»*\u{300}\u{302}Çª|;:_>",
        "æ“¢ð€đŋħ→ ĸłµ”øþ@¶ßŧ↓„ſ»←«¹@£§½¬{[]}\\\u{327}\u{308}\u{303}\u{300}\u{301}\u{302}¬•· \\",
        "Æ‘©Ð¢ªŊĦı &Łº’ØÞΩ®ẞŦ↑‚§>¥<¡⅛£$⅜⅝⅞™±°¿ \u{30a}   \u{30c}¬×÷ \\",
    ]),
    ("dk", [
        "abcdefghijklmnopqrstuvwxyz1234567890+\u{301}å\u{308}'æø½,.-<",
        "ABCDEFGHIJKLMNOPQRSTUVWXYZ!\"#¤%&/()=?\u{300}Å\u{302}*ÆØ§;:_>",
        "ª“©ð€đŋħ→ ĸłµ”œþ@®ßþ↓„ſ»←«¡@£$½¥{[]}±|\u{308}\u{303} \u{301}\u{302}¾\u{327}· \\",
        "º‘©Ð¢ªŊĦı &Łº’ŒÞΩ®ẞÞ↑‚§>¥<¹²³¼¢⅝÷«»°¿¦\u{30a}\u{30c}× \u{30c}¶   ¬",
    ]),
    ("no", [
        "abcdefghijklmnopqrstuvwxyz1234567890+\\å\u{308}'øæ|,.-<",
        "ABCDEFGHIJKLMNOPQRSTUVWXYZ!\"#¤%&/()=?\u{300}Å\u{302}*ØÆ§;:_>",
        "ª“©ð€đŋħ→ ĸłµ”œπ@®ßþ↓„ſ»←«¡@£$½¥{[]}±\u{301}\u{308}\u{303} \u{301}\u{302}¦\u{327}…–½",
        "º‘©Ð¢ªŊĦı &Łº’ŒΠΩ™ẞÞ↑‚§>¥<¹²³¼‰⅝÷«»°¿¬\u{30a}\u{30c}× \u{30c}¶ ·—¾",
    ]),
    ("fi", [
        "abcdefghijklmnopqrstuvwxyz1234567890+\u{301}å\u{308}'öä§,.-<",
        "ABCDEFGHIJKLMNOPQRSTUVWXYZ!\"#¤%&/()=?\u{300}Å\u{302}*ÖÄ½;:_>",
        "əbcð€fghıjĸ µŋœ qrßþuvw×yʒ @£$‰‚{[]}\\\u{327} \u{303}\u{30c}øæ ’ –|",
        "ƏBCÐ FGH|J  —ŊŒ QRẞÞUVW·YƷ¡”»«“„ <>°¿ \u{30a}  ØÆ ‘  ¦",
    ]),
    ("dvorak", [
        "axje.uidchtnmbrl'poygk,qf;1234567890[]/=\\s-`wvz",
        "AXJE>UIDCHTNMBRL\"POYGK<QF:!@#$%^&*(){}?+|S_~WVZ",
        "",
        "",
    ]),
    ("us-mac", [
        "abcdefghijklmnopqrstuvwxyz1234567890-=[]\\;'`,./",
        "ABCDEFGHIJKLMNOPQRSTUVWXYZ!@#$%^&*()_+{}|:\"~<>?",
        "å∫ç∂\u{301}ƒ© \u{302}∆\u{30a}¬µ\u{303}øπœ®ß†\u{308}√∑≈¥Ω¡™£¢∞§¶•ªº–≠“‘«…æ\u{300}≤≥÷",
        "ÅıÇð´   ˆ½\u{f8ff}Þ¾˜Ø∏Œ‰ \u{30c}¨◊„ ¼\u{327}⁄€‹›ﬁﬂ‡°·‚—±”’»þÆ   ¿",
    ]),
    ("gb-mac", [
        "abcdefghijklmnopqrstuvwxyz1234567890-=[]\\;'§,./`",
        "ABCDEFGHIJKLMNOPQRSTUVWXYZ!@£$%^&*()_+{}|:\"±<>?~",
        "æ“¢ðeđŋħ→ ĸłµ”øþ@¶ßŧ↓„ſ»←«¹€#¼½¾{[]}\\\u{327}\u{308}\u{303}\u{300}\u{301}\u{302}¬•· |",
        "Æ‘©ÐEªŊĦı &Łº’ØÞΩ®ẞŦ↑‚§>¥<¡⅛£$⅜⅝⅞™±°¿ \u{30a}   \u{30c}¬×÷ ¦",
    ]),
    ("de-mac", [
        "abcdefghijklmnopqrstuvwxzy1234567890ß\u{301}ü+#öä\u{302},.-<",
        "ABCDEFGHIJKLMNOPQRSTUVWXZY!\"§$%&/()=?\u{300}Ü*'ÖÄ°;:_>",
        "å“¢ð€đ©ª/ ĸ@µ~øþ«®ſŧ¨„ſ«←»¡²³¼[]|{}}\\\u{327}·~’\u{301}\u{302}′·…–|",
        "Å‘©Ð€ªŊĦÛ &Łº’ØÞ»®ẞŦÁ‚§‹¥›@⅛£¤⅜⅝\\~±°¿ °¯  \u{30c}″×÷—",
    ]),
    ("fr-mac", [
        "qbcdefghijkl,noparstuvzxyw&é\"'(§è!çà)-\u{302}$\u{300}mù@;:=<",
        "QBCDEFGHIJKL?NOPARSTUVZXYW1234567890°_\u{308}*£M%#./+>",
        "âß© ê  ÌîÏÈ¬ \u{303}œ æ®Ò  ♦Â Ú  ë  {¶«¡Çø}—ô€@µÙ· ÷",
        "Àẞ¢ Ê· ÎïÍË|¿~Œ Æ¤  ª⎷Å Ÿ \u{301}É  [å»ÛÁ ]–Ô¥#ÓûŸ·\\±",
    ]),
    ("es-mac", [
        "abcdefghijklmnopqrstuvwxyz1234567890'¡\u{300}+çñ\u{301}º,.-<",
        "ABCDEFGHIJKLMNOPQRSTUVWXYZ!\"·$%&/()=?¿\u{302}*ÇÑ\u{308}ª;:_>",
        "æ“¢ð€đŋħ→ ĸłµ”øþ@¶ßŧ↓„ſ»←«|@#~½¬{[]}\\\u{327}[]}\u{303}{\\•· |",
        "Æ‘©Ð¢ªŊĦı &Łº’ØÞΩ®ẞŦ↑‚§>¥<¡⅛£$⅜⅝⅞™±°¿ \u{30a}   \u{30c}\\×÷ ¦",
    ]),
    ("it-mac", [
        "abcdefghijkl,nopqrstuvzxyw&\"'(çè)£àé-=ì$§mù@;:ò<",
        "ABCDEFGHIJKL?NOPQRSTUVZXYW1234567890_+^*°M%#./!>",
        "åb©d€fgÌîÏÈß¿\u{303}opq®ßtuvzxÚw«\"'{Ç¶}∞´`-≠ì$@µæ·;|¡|",
        "ÅB©D FGÎïÍË|  OPQ ẞTUVZXÿW»23[Í·] ÔÓ_±^*#ÓÆ .\\ ¦",
    ]),
    ("se-mac", [
        "abcdefghijklmnopqrstuvwxyz1234567890+´å¨'öä§,.-<",
        "ABCDEFGHIJKLMNOPQRSTUVWXYZ!\"#¤%&/()=?`Å^*ÖÄ°;:_>",
        "æ“¢ðeđŋħ→ ĸłµ”øþ@¶ßŧ↓„ſ»←«©@£$½¾|[]}\\\u{327}\u{308}~@øæ¬•· |",
        "Æ‘©ÐEªŊĦı &Łº’ØÞΩ®ẞŦ↑‚§>¥<¡⅛¥¢⅜⅝\\{}°¿ \u{30a}  ØÆ¬×÷ ¦",
    ]),
    ("ch-mac", [
        "abcdefghijklmnopqrstuvwxzy1234567890'\u{302}ü\u{308}$öä§,.-<",
        "ABCDEFGHIJKLMNOPQRSTUVWXZY+\"*ç%&/()=?\u{300}è!£éà°;:_>",
        "å∫©σ€ƒ@ª¡ºΔ¬µ\u{303}øπœ®ß†°√Σ≃Ω¥±“#Ç[]|{}≠¿\u{301}§`¶¢æ «…\u{ad}≤",
        "Å   Ë‡,·ıð¯‸\u{30a}◦ØΠŒÈẞÎÙ♦Á™ÍŸ∞”</  \\ÒÔÚ ^ÿ'•˘Æ »÷—≥",
    ]),
    ("pt-mac", [
        "abcdefghijklmnopqrstuvwxyz1234567890'+º\u{301}\\ç\u{303}`,.-<",
        "ABCDEFGHIJKLMNOPQRSTUVWXYZ!\"#$%&/()=?*ª\u{300}|Ç\u{302}~;:_>",
        "æ“¢ð€đŋħ→ ĸłµ”øþ@¶ßŧ↓„ſ»←«¹@£§½¾{[]}\\\u{308}\u{308}\u{303}\u{300}\u{301}\u{302}¬•· \\",
        "Æ‘©Ð¢ªŊĦı &Łº’ØÞΩ®ẞŦ↑‚§>¥<¡⅛£$⅜⅝⅞{}°¿ \u{30a}   \u{30c}¬×÷ \\",
    ]),
    ("dk-mac", [
        "abcdefghijklmnopqrstuvwxyz1234567890+\u{301}å\u{308}'æø½,.-<",
        "ABCDEFGHIJKLMNOPQRSTUVWXYZ!\"#¤%&/()=?\u{300}Å\u{302}*ÆØ§;:_>",
        "ª“©ð€đŋħ→ ĸłµ”œþ@®ßþ↓„ſ»←«¡@£$½¥{[]}±|\u{308}\u{303} \u{301}\u{302}¾\u{327}·\u{ad}\\",
        "º‘©Ð¢ªŊĦı &Łº’ŒÞΩ®ẞÞ↑‚§>¥<¹²³¼¢⅝÷«»°¿¦\u{30a}\u{30c}× \u{30c}¶  ¯¬",
    ]),
    ("no-mac", [
        "abcdefghijklmnopqrstuvwxyz1234567890+\u{300}å¨@øæ|,.-<",
        "ABCDEFGHIJKLMNOPQRSTUVWXYZ!\"#¤%&/()=?\u{301}Å^*ØÆ§;:_>",
        "",
        "",
    ]),
    ("fi-mac", [
        "abcdefghijklmnopqrstuvwxyz1234567890+´å¨'öä§,.-<",
        "ABCDEFGHIJKLMNOPQRSTUVWXYZ!\"#¤%&/()=?`Å^*ÖÄ°;:_>",
        "æ“¢ðeđŋħ→ ĸłµ”øþ@¶ßŧ↓„ſ»←«©@£$½¾|[]}\\\u{327}\u{308}~@øæ¬•· |",
        "Æ‘©ÐEªŊĦı &Łº’ØÞΩ®ẞŦ↑‚§>¥<¡⅛¥¢⅜⅝\\{}°¿ \u{30a}  ØÆ¬×÷ ¦",
    ]),
];

/// For each dead key, pairs of what follows it and what comes of the two.
pub const COMPOSED: &[(char, &str)] = &[
    ('\u{300}', " `aàeèiìnǹoòuùvǜwẁyỳAÀEÈIÌNǸOÒUÙVǛWẀYỲ"),
    ('\u{301}', " 'aácćeégǵiíkḱlĺmḿnńoópṕrŕsśuúvǘwẃyýzźAÁCĆEÉGǴIÍKḰLĹMḾNŃOÓPṔRŔSŚUÚVǗWẂYÝZŹ"),
    ('\u{302}', " ^aâcĉeêgĝhĥiîjĵoôsŝuûwŵyŷzẑAÂCĈEÊGĜHĤIÎJĴOÔSŜUÛWŴYŶZẐ"),
    ('\u{303}', " ~aãeẽiĩnñoõuũvṽyỹAÃEẼIĨNÑOÕUŨVṼYỸ"),
    ('\u{308}', " \"aäeëhḧiïoötẗuüwẅxẍyÿAÄEËHḦIÏOÖUÜWẄXẌYŸ"),
    ('\u{30a}', " °aåuůwẘyẙAÅUŮ"),
    ('\u{30c}', " ˇaǎcčdďeěgǧhȟiǐjǰkǩlľnňoǒrřsštťuǔvǚzžAǍCČDĎEĚGǦHȞIǏKǨLĽNŇOǑRŘSŠTŤUǓVǙZŽ"),
    ('\u{327}', " ¸cçdḑeȩgģhḩkķlļnņrŗsştţCÇDḐEȨGĢHḨKĶLĻNŅRŖSŞTŢ"),
];
