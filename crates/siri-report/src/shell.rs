//! What every HTML file has around its content.

/// `sections` are headings with their content. All of it is markup already.
pub fn page(title: &str, header: &str, sections: &[(String, String)]) -> String {
    let (mut links, mut body) = (String::new(), String::new());
    for (number, (heading, content)) in (1..).zip(sections) {
        links += &format!("<a href=\"#section-{number}\">{heading}</a>");
        body +=
            &format!("<section id=\"section-{number}\"><h2>{heading}</h2>\n{content}</section>\n");
    }
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\"/>\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\"/>\n\
             <title>{title}</title>\n<style>\n{}</style></head>\n\
             <body><header><h1>{title}</h1>\n{header}<nav>{links}</nav></header>\n\
             <main>{body}</main></body></html>\n",
        include_str!("style.css")
    )
}
