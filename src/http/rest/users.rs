//! Accounts.

use super::errors::not_found;
use super::paging::Paging;
use super::shapes;
use crate::base::text::quote;
use crate::directory::{ADMIN_LOGIN, AccountQuery};
use crate::http::call::Call;
use crate::http::error::Answer;
use crate::http::extract::Segments;
use crate::http::reply::Reply;

pub async fn viewer(call: Call) -> Answer {
    get(Segments(ADMIN_LOGIN.into()), call).await
}

pub async fn get(Segments(login): Segments<String>, call: Call) -> Answer {
    let missing = || not_found(format!("no account goes by {} now", quote(&login)));
    let account = call.directory().account(&login).await?.ok_or_else(missing)?;
    Ok(Reply::plain(&shapes::full_user(&account, &call.origin)))
}

pub async fn list(call: Call, paging: Paging) -> Answer {
    let since = paging.cursor("since")?.unwrap_or(0);
    let mut accounts =
        call.directory().accounts_after(since, paging.per_page + 1, AccountQuery::All).await?;
    let next =
        paging.cut(&mut accounts).map(|(last, _)| ("next", vec![("since", last.id.to_string())]));
    let users = accounts.iter().map(|(account, _)| shapes::simple_user(account, &call.origin));
    Ok(paging.reply(&users.collect(), next))
}
